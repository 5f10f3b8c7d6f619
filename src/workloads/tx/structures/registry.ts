import type { HeapImage } from '../heap/image.js';
import { BPlusTree } from './b-plus-tree.js';
import { BTree } from './b-tree.js';
import { CritBitTree } from './crit-bit-tree.js';
import { HashMap } from './hash-map.js';
import type { Shape, TxMap } from './map.js';
import { mix } from './mix.js';
import { RedBlackTree } from './red-black-tree.js';

type Build = (heap: HeapImage, shape: Shape) => TxMap;

const ctree: Build = (heap) => new CritBitTree(heap);
const btree: Build = (heap) => new BTree(heap);
const rbtree: Build = (heap) => new RedBlackTree(heap);
const hashmap: Build = (heap, shape) => new HashMap(heap, shape);
const bptree: Build = (heap, shape) => new BPlusTree(heap, shape);

function mixOf(even: Build, odd: Build): Build {
  return (heap, shape) => {
    const half = { ...shape, keys: shape.keys / 2 };
    return mix(even(heap, half), odd(heap, half));
  };
}

export const STRUCTURES = {
  ctree,
  btree,
  rbtree,
  hashmap,
  bptree,
  'ctree+rbtree': mixOf(ctree, rbtree),
  'ctree+hashmap': mixOf(ctree, hashmap),
  'btree+rbtree': mixOf(btree, rbtree),
  'btree+hashmap': mixOf(btree, hashmap),
} satisfies Record<string, Build>;
