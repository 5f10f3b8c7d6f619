import { defineWorkload, type ParamSpecs, type Params, type Workload } from '../kit/index.js';
import { type Driver, drivenBenchmark } from './benchmarks/requests.js';
import { type Loaded, load } from './load.js';
import { checkOptions, TX_PARAMS, type TxOptions } from './options.js';
import { recover, verifyRecovery } from './recovery.js';
import { TxRun, threadsOf } from './run.js';

interface Described<Specs extends ParamSpecs> {
  name: string;
  description: string;
  /** Its own parameters. One with the name of a common one replaces that, to give it another default. */
  params: Specs;
}

type Values<Specs extends ParamSpecs> = Params<Specs> & TxOptions;

/** A workload that runs any benchmark on the chosen system, with recovery and the crash invariant. */
export function txWorkload<Specs extends ParamSpecs>(
  { name, description, params: own }: Described<Specs>,
  plan: (params: Values<Specs>) => { loaded: Loaded; warmUp?: number; measured?: number },
): Workload<TxRun> {
  return defineWorkload({
    name,
    description,
    params: { ...own, ...TX_PARAMS, ...own } as typeof TX_PARAMS,
    chains: true,
    threads: threadsOf,
    setup(setup) {
      checkOptions(setup.params);
      const { loaded, warmUp = 0, measured = 0 } = plan(setup.params as Values<Specs>);
      return new TxRun(setup, loaded, { warmUp, measured });
    },
    run: (thread, run) => run.run(thread),
    recover,
    invariant: (_, run, crash) => verifyRecovery(run, crash, crash.recovered),
  });
}

/** A workload whose requests to a map come from a driver. `driver` is called once for each run. */
export function drivenWorkload<Specs extends ParamSpecs>(
  definition: Described<Specs> & { driver(params: Values<Specs>): Driver },
): Workload<TxRun> {
  return txWorkload(definition, (params) => ({
    loaded: load(params, (loader) => drivenBenchmark(loader, definition.driver(params))),
  }));
}
