/** The likely reasons for differences that several claims share. */
export const CAUSES = {
  rewrite:
    'a line that was just persisted is back after pm.hotLine.readNs, and this figure implies twice as long, which is more than others have measured',
  header: "probably the log's header, whose line the model gets back while the dirty lines are being copied",
  overlap: 'the model lets plain code start its next misses past a fence, probably further than the real core does',
};
