import { type LoggerInterface, logger, Warn } from 'vega';

const plain = logger(Warn);

/** Vega's logger, less one false alarm: Vega-Lite warns of dropping "fit-y" where only "fit-x" was asked for. */
export const CHART_LOGGER: LoggerInterface = {
  ...plain,
  warn(...parts: readonly unknown[]): LoggerInterface {
    return String(parts[0]).startsWith('Dropping "fit-y"') ? this : plain.warn(...parts);
  },
};
