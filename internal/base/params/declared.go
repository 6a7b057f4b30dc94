package params

import (
	"fmt"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
)

const maxDeclared = 64

// Declared holds the values of the parameters that a program declares for its extensions.
type Declared struct {
	// A slot that is not set has its default, so Values may be older than a declaration.
	slots [maxDeclared]struct {
		set   bool
		value float64
	}
}

// DeclaredGroup is the Group of those parameters.
const DeclaredGroup = "Extensions"

var (
	declaring sync.Mutex
	extended  atomic.Pointer[[]Param] // the whole table, once there are declarations
)

func table() []Param {
	if all := extended.Load(); all != nil {
		return *all
	}
	return builtinTable()
}

// Declare adds a live number to the process's table. The same declaration may be made again.
func Declare(name, unit, help string, value, least, most float64) (Param, error) {
	declaring.Lock()
	defer declaring.Unlock()
	all := table()
	p := Param{
		Name: name, Group: DeclaredGroup, Kind: Float, Default: Value{Kind: Float, Float: value},
		Bounded: true, Min: least, Max: most, Unit: unit, Live: true, Help: help, slot: len(all) - len(builtinTable()),
	}
	if known, err := Lookup(name); err == nil {
		if p.slot = known.slot; !reflect.DeepEqual(p, known) {
			return p, fmt.Errorf("parameter %s: is declared twice, differently", name)
		}
		return p, nil
	}
	if p.slot == maxDeclared {
		return p, fmt.Errorf("parameter %s: a program may declare at most %d parameters", name, maxDeclared)
	}
	if err := p.check(p.Default); err != nil {
		return p, err
	}
	extended.Store(new(append(slices.Clone(all), p)))
	return p, nil
}

// Number returns the value of a parameter that Declare returned.
func (d *Declared) Number(p Param) float64 {
	if slot := d.slots[p.slot]; slot.set {
		return slot.value
	}
	return p.Default.Float
}

func (d *Declared) put(p Param, value float64) {
	d.slots[p.slot].set, d.slots[p.slot].value = value != p.Default.Float, value
	if !d.slots[p.slot].set {
		d.slots[p.slot].value = 0
	}
}
