/** The likely reasons for differences that several claims share. */
export const CAUSES = {
  rewrite:
    "the model slows a line only from its third write in a row, as another lab's measurements have it, while this paper's imply that a second costs about 1 µs",
  overlap: 'the model lets plain code start its next misses past a fence, probably further than the real core does',
};
