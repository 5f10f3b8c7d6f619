import { BlockPool, defineWorkload, ensure, LINE, Lock, param } from 'pmscope/kit';

// A durable queue that threads push to under a lock. Try it, then break it:
//   pmscope run examples/workloads/queue.ts -p threads=4
//   pmscope crash --workload examples/workloads/queue.ts -p ops=3 -p careful=false

const [VALUE, NEXT] = [0, 8];

export default defineWorkload({
  name: 'queue',
  description: 'A linked queue under a lock',
  params: {
    ops: param.whole(1000, 'Pushes by each thread'),
    threads: param.whole(1, 'Threads', { min: 1, max: 64 }),
    careful: param.flag(true, 'Make a node durable before linking it'),
  },
  threads: ({ threads }) => threads,

  setup({ params, t, pm, dram }) {
    const blocks = params.ops * params.threads + 1;
    const nodes = new BlockPool(pm('queue', BlockPool.bytesFor(blocks, LINE)), blocks, LINE);
    const shared = dram('shared', 2 * LINE);
    const [head, tail] = [nodes.alloc(t), shared.alloc(8)];
    t.store(tail, head);
    return { nodes, head, tail, lock: new Lock(shared.alloc(8)) };
  },

  *run(t, { nodes, tail, lock }, { ops, careful }) {
    for (let value = 1; value <= ops; value++) {
      t.begin('push');
      const node = nodes.alloc(t);
      t.store(node + VALUE, value);
      t.store(node + NEXT, 0);
      if (careful) t.persist(node);
      yield* lock.lock(t);
      const last = t.load(tail);
      t.store(last + NEXT, node, 1);
      t.persist(last + NEXT);
      t.store(tail, node);
      lock.unlock(t);
      t.end();
      yield;
    }
  },

  recover(t, { nodes, head, tail }) {
    const chain = [head];
    for (let node = t.load(head + NEXT); node; node = t.follow(node + NEXT)) chain.push(node);
    t.store(tail, chain[chain.length - 1]);
    nodes.sweep(t, new Set(chain));
    return chain.slice(1);
  },

  invariant(t, { nodes }, { recovered, begun, finished }) {
    ensure(recovered.length >= finished('push'), 'a finished push is lost');
    ensure(recovered.length <= begun('push'), 'the queue holds more than was pushed');
    for (const node of recovered) ensure(nodes.inUse(t, node) && t.load(node + VALUE) > 0, 'a linked node is empty');
  },
});
