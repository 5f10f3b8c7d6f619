import type { Claim } from '../../common/claims.js';
import type { PiscesResults } from '../runs.js';
import { applicationClaims } from './applications.js';
import { costClaims } from './costs.js';
import { scalingClaims } from './scaling.js';
import { throughputClaims } from './throughput.js';

export function piscesClaims(results: PiscesResults): Claim[] {
  return [throughputClaims, scalingClaims, costClaims, applicationClaims].flatMap((claimsOf) => claimsOf(results));
}
