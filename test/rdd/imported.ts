const THREE = 3;

export const triple = (x: number): number => THREE * x;
