/** The value at a path such as `pm.media.readNs`, or nothing where the path leads nowhere. */
export function valueAtPath(root: object, path: string): unknown {
  return path.split('.').reduce<unknown>((section, key) => Reflect.get(Object(section), key), root);
}
