package cli

import (
	"slices"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/lab/sweep"
)

// noEffectOnAnyAxis adds to the base's warnings of no effect those about the varied
// parameters, and takes away each that some value on an axis makes untrue.
func noEffectOnAnyAxis(warnings []string, base params.Values, axes []sweep.Axis) []string {
	var all []string
	for _, p := range params.Table() {
		all = append(all, p.Name)
	}
	for _, axis := range axes {
		warnings = append(warnings, base.NoEffect([]string{axis.Name})...)
	}
	for _, axis := range axes {
		points := slices.Clone(axis.Profiles)
		for _, text := range axis.Values {
			if v := base; v.Set(axis.Name, text) == nil { // the sweep itself refuses a bad value
				points = append(points, v)
			}
		}
		for _, v := range points {
			here := v.NoEffect(all)
			warnings = slices.DeleteFunc(warnings, func(w string) bool { return !slices.Contains(here, w) })
		}
	}
	slices.Sort(warnings)
	return slices.Compact(warnings)
}
