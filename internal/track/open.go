package track

import (
	"dmdmpc/internal/params"
	"dmdmpc/pkg/costmap"
)

// Open reads or generates the track that v.Costmap names.
func Open(v params.Values) (*Track, error) {
	if l, ok := builtins[v.Costmap]; ok {
		return l.ribbon().draw(0)
	}
	m, err := costmap.Load(v.Costmap)
	if err != nil {
		return nil, err
	}
	return FromMap(m), nil
}
