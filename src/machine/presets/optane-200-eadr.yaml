extends: optane-200
description: Ice Lake with Optane 200 and eADR; flushes are dropped and fences kept, as libpmem does
validation: Unvalidated. The timing is that of optane-200, but no published measurement is known to have had eADR.
sourced:
  persistence: { domain: eadr, flushes: drop }
