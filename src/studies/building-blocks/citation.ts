export const CITATION =
  'Alexander van Renen, Lukas Vogel, Viktor Leis, Thomas Neumann and Alfons Kemper, ' +
  'Building blocks for persistent memory, The VLDB Journal, 2020';
