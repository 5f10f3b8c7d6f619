/** The preset of the server on which both van Renen et al. and Jandow measured. */
export const SERVER = 'tum';
