// Compiles only if a program that was written against the release's types compiles against today's.

import type * as Released from "./released/index.js";
import type * as Today from "./today/index.js";

/** Whatever a program takes from the package is still what it was, or more. */
type Gives<Now extends Then, Then> = [Now, Then];
/** Whatever a program hands to the package is still taken. */
type Takes<Now, Then extends Now> = [Now, Then];
/** An option that is gone would fit both ways, since all options may be left out. */
type Keeps<Now, Keys extends keyof Now> = [Now, Keys];

export type Promises = [
  Gives<typeof Today, typeof Released>,
  Gives<Today.Field, Released.Field>,
  Gives<Today.Hit, Released.Hit>,
  Gives<Today.Slice, Released.Slice>,
  Gives<Today.ErrorCode, Released.ErrorCode>,
  Takes<Today.OpenOptions, Released.OpenOptions>,
  Takes<Today.RayOptions, Released.RayOptions>,
  Takes<Today.SliceOptions, Released.SliceOptions>,
  Keeps<Today.OpenOptions, keyof Released.OpenOptions>,
  Keeps<Today.RayOptions, keyof Released.RayOptions>,
  Keeps<Today.SliceOptions, keyof Released.SliceOptions>,
];
