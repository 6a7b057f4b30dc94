// Package race holds the tests that drive a whole pilot among rivals, boxes and
// zones, and the campaigns behind the figures in docs/obstacles.md and docs/racing.md.
package race
