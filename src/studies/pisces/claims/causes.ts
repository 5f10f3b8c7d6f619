export const LEANER_CODE =
  "The authors' programs do more in each transaction than ours, whose instructions outside TinySTM are estimates. " +
  'The paper gives neither their code nor their test driver, and nothing is fitted to make up for it.';
export const BANDWIDTH =
  "In the model, the two modules cannot take Pisces's writes any faster, so their bandwidth sets its throughput. " +
  'The paper infers from its curves that the bandwidth was not used up.';
export const CONTENTION =
  "The model lets any number of cores fetch one line at once, so the global timestamp and the threads' status words " +
  'cost less across sockets than the paper finds.';
export const LOG_ENTRIES =
  "DudeTM's rate follows from the words that a transaction logs. Ours shifts the keys of a leaf at each insert, and " +
  'the paper does not give its tables or its count of entries.';
