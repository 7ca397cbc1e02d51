// Every family of functions. A file listed here exports function definitions and nothing else.
export * from './aggregate/basic.js';
