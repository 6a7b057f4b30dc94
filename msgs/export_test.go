package msgs

import "dmdmpc/internal/base/cdr"

// Part is a message or a piece of one.
type Part interface{ code(c *cdr.Codec) }

// Code lets the tests reach the types that only occur inside others.
func Code(c *cdr.Codec, p Part) { p.code(c) }
