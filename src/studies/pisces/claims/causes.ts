export const LEANER_CODE =
  "The authors' programs do more in each transaction than ours, whose instructions outside TinySTM are estimates. " +
  'The paper gives neither their code nor their test driver, and nothing is fitted to make up for it.';
export const BANDWIDTH =
  "In the model, the two modules cannot take Pisces's writes any faster, so their bandwidth sets its throughput. " +
  'The paper infers from its curves that the bandwidth was not used up.';
export const GRACE_PERIODS =
  "Most of a writer's time is its grace period. Which transactions it waits for is fixed when the trace is made, so a " +
  'replay that runs them in another order overstates the wait.';
export const GLOBAL_CLOCK =
  "It is set by how fast the global timestamp's line can change its owner. The model takes a whole transfer for each " +
  'change, and no measurement of a contended line stands behind that.';
export const LOG_ENTRIES =
  "DudeTM's rate follows from the words that a transaction logs. Ours shifts the keys of a leaf at each insert, and " +
  'the paper does not give its tables or its count of entries.';
