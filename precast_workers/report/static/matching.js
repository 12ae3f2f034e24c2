// Which pieces someone means by what they typed.

const IN_WORD = /[\p{L}\p{N}]/u;

/** Those with that id or mark, or one that goes on like "W1-2". Failing that, those that contain the text. */
export function matching(pieces, typed) {
  const text = typed.trim().toLowerCase();
  const having = (test) => pieces.filter(({ id, mark }) => [id, mark].some((own) => own && test(own.toLowerCase())));
  if (!text) return [];
  const named = having((name) => name.startsWith(text) && !IN_WORD.test(name[text.length] ?? ""));
  return named.length ? named : having((name) => name.includes(text));
}
