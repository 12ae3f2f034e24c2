// Undoes Python's gzip.compress (RFC 1951 and 1952). The browser's DecompressionStream answers only after the page
// has loaded, which is too late for a script that prints it.

const HEADER_BYTES = 10;
const LONGEST_CODE = 15;
const END_OF_BLOCK = 256;
const LENGTHS_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/** A Huffman code, from the length of each symbol's: how many have each length, and the symbols in order. */
function huffman(lengths) {
  const counts = new Uint16Array(LONGEST_CODE + 1);
  for (const bits of lengths) counts[bits]++;
  const used = [...lengths.keys()].filter((symbol) => lengths[symbol]);
  return { counts, symbols: used.toSorted((one, other) => lengths[one] - lengths[other]) };
}

const repeated = (value, count) => Array.from({ length: count }, () => value);
const FIXED_CODES = [
  huffman([...repeated(8, 144), ...repeated(9, 112), ...repeated(7, 24), ...repeated(8, 8)]),
  huffman(repeated(5, 30)),
];

export function gunzip(bytes) {
  const out = new Uint8Array(new DataView(bytes.buffer).getUint32(bytes.length - 4, true));
  let [bit, written] = [8 * HEADER_BYTES, 0];

  function read(count) {
    if (bit + count > 8 * bytes.length) throw new Error("The report's data are damaged.");
    let value = 0;
    for (let place = 0; place < count; place++, bit++) value |= ((bytes[bit >> 3] >> (bit & 7)) & 1) << place;
    return value;
  }

  function decode({ counts, symbols }) {
    for (let bits = 1, code = 0, passed = 0; bits <= LONGEST_CODE; bits++) {
      code = 2 * code + read(1);
      if (code < counts[bits]) return symbols[passed + code];
      code -= counts[bits];
      passed += counts[bits];
    }
    throw new Error("The report's data are damaged.");
  }

  function readCodes() {
    const [literals, distances, given] = [read(5) + 257, read(5) + 1, read(4) + 4];
    const [own, lengths] = [repeated(0, LENGTHS_ORDER.length), []];
    for (const symbol of LENGTHS_ORDER.slice(0, given)) own[symbol] = read(3);
    const code = huffman(own);
    while (lengths.length < literals + distances) {
      const symbol = decode(code);
      if (symbol < 16) lengths.push(symbol);
      else if (symbol === 16) lengths.push(...repeated(lengths.at(-1), 3 + read(2)));
      else lengths.push(...repeated(0, symbol === 17 ? 3 + read(3) : 11 + read(7)));
    }
    return [huffman(lengths.slice(0, literals)), huffman(lengths.slice(literals))];
  }

  /** A length or a distance. After the first few, each `group` of symbols takes one more extra bit. */
  function amount(symbol, group) {
    const extra = Math.floor(symbol / group) - 1;
    return extra < 1 ? symbol : ((group + (symbol % group)) << extra) + read(extra);
  }

  function readBlock([literals, distances]) {
    for (let symbol = decode(literals); symbol !== END_OF_BLOCK; symbol = decode(literals)) {
      if (symbol < END_OF_BLOCK) out[written++] = symbol;
      else {
        const end = written + (symbol === 285 ? 258 : 3 + amount(symbol - 257, 4));
        const back = 1 + amount(decode(distances), 2);
        for (; written < end; written++) out[written] = out[written - back];
      }
    }
  }

  function readStoredBlock() {
    read(-bit & 7);
    const end = written + read(16);
    read(16);
    while (written < end) out[written++] = read(8);
  }

  for (let isLast = false; !isLast; ) {
    isLast = read(1);
    const kind = read(2);
    if (kind) readBlock(kind === 1 ? FIXED_CODES : readCodes());
    else readStoredBlock();
  }
  return out;
}
