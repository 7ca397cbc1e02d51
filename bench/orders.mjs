const PRODUCTS = ['laptop', 'phone', 'tablet', 'monitor', 'keyboard', 'cable'];

/** The same plain objects in every engine's process. They go through JSON, as a service's would. */
export function makeOrders(count) {
  const order = (_, id) => ({
    id,
    customer: `C${(id * 7919) % 100_003}`,
    product: PRODUCTS[(id * 31) % 6],
    amount: ((id * 104_729) % 50_000) / 100 + 0.001,
  });
  return JSON.parse(JSON.stringify(Array.from({ length: count }, order)));
}
