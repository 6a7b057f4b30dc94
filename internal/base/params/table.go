package params

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/agnivade/levenshtein"
)

// Param describes one parameter, as the tags of its field declare it.
type Param struct {
	Name     string
	Group    string // the name of the struct that declares it
	Kind     Kind
	Default  Value
	Bounded  bool    // whether Min and Max apply
	Min, Max float64 // inclusive
	OneOf    []string
	Unit     string
	Path     bool
	Live     bool
	Prepared bool // a live change takes slow work, off the control thread
	When     Condition
	See      string // takes its place where it does not apply
	Help     string

	index []int // of its field in Values
	slot  int   // in Declared, if it has no field
}

// Table lists every parameter in the order of declaration. It must not be modified.
func Table() []Param { return table() }

var builtinTable = sync.OnceValue(func() []Param { return describe(reflect.TypeFor[Values](), nil, "") })

// describe panics on a malformed declaration, which any test of this package reveals.
func describe(group reflect.Type, index []int, when string) []Param {
	var all []Param
	for field := range group.Fields() {
		if !field.IsExported() {
			continue
		}
		fieldIndex := slices.Concat(index, field.Index)
		if field.Type.Kind() == reflect.Struct {
			all = append(all, describe(field.Type, fieldIndex, when+","+field.Tag.Get("when"))...)
			continue
		}
		p, err := declared(field, when)
		if err != nil {
			panic(fmt.Sprintf("params: %s.%s: %v", group.Name(), field.Name, err))
		}
		p.Group, p.index = group.Name(), fieldIndex
		all = append(all, p)
	}
	return all
}

func declared(field reflect.StructField, groupWhen string) (Param, error) {
	kinds := map[reflect.Kind]Kind{reflect.Bool: Bool, reflect.Int: Int, reflect.Float64: Float, reflect.String: String}
	tag := field.Tag.Get
	p := Param{
		Name: tag("param"), Kind: kinds[field.Type.Kind()], Unit: tag("unit"), Help: tag("help"), See: tag("see"),
		Path: tag("path") == "true", Live: tag("live") != "", Prepared: tag("live") == "prepared",
	}
	if p.Name == "" || p.Help == "" || p.Kind == 0 {
		return p, errors.New("needs param and help tags, and the type bool, int, float64 or string")
	}
	if words := tag("oneof"); words != "" {
		p.OneOf = strings.Split(words, ",")
	}
	if low, high, bounded := strings.Cut(tag("range"), ","); bounded {
		var lowErr, highErr error
		p.Bounded = true
		p.Min, lowErr = strconv.ParseFloat(low, 64)
		p.Max, highErr = strconv.ParseFloat(high, 64)
		if err := errors.Join(lowErr, highErr); err != nil {
			return p, err
		}
	}
	var err error
	if p.When, err = parseCondition(groupWhen + "," + tag("when")); err != nil {
		return p, err
	}
	p.Default = Value{Kind: p.Kind}
	if text := tag("default"); text != "" {
		if p.Default, err = parse(p.Kind, text); err != nil {
			return p, err
		}
	}
	return p, p.check(p.Default)
}

// Lookup finds a parameter. The error for an unknown name offers the nearest known one, or ours for AutoRally's.
func Lookup(name string) (Param, error) {
	for _, p := range table() {
		if p.Name == name {
			return p, nil
		}
	}
	if theirs, ok := FindAutoRallyName(name); ok {
		return Param{}, theirs.refusal()
	}
	suggestion, _ := Nearest(name)
	return Param{}, fmt.Errorf("unknown parameter %q; the nearest is %q", name, suggestion)
}

// Nearest returns the known name most like name, and how many edits away it is.
func Nearest(name string) (best string, edits int) {
	const longest = 100 // bounds the quadratic comparison
	name = strings.ToLower(name[:min(len(name), longest)])
	edits = math.MaxInt
	for _, p := range table() {
		distance := levenshtein.ComputeDistance(name, p.Name)
		// A name that lacks a prefix or a suffix is closer than its edits suggest.
		if len(name) > 3 && strings.Contains(p.Name, name) {
			distance = min(distance, 3)
		}
		if distance < edits {
			best, edits = p.Name, distance
		}
	}
	return best, edits
}

// Get returns the parameter's value in v.
func (p Param) Get(v *Values) Value {
	if p.index == nil {
		return Value{Kind: Float, Float: v.Declared.Number(p)}
	}
	field, value := p.field(v), Value{Kind: p.Kind}
	switch p.Kind {
	case Bool:
		value.Bool = field.Bool()
	case Int:
		value.Int = field.Int()
	case Float:
		value.Float = field.Float()
	case String:
		value.Text = field.String()
	}
	return value
}

// Put checks value and stores it in v. An integer is accepted for a float.
// Whether the parameter may change at this moment is the caller's concern.
func (p Param) Put(v *Values, value Value) error {
	if p.Kind == Float && value.Kind == Int {
		value = Value{Kind: Float, Float: float64(value.Int)}
	}
	if err := p.check(value); err != nil {
		return err
	}
	p.store(v, value)
	return nil
}

func (p Param) store(v *Values, value Value) {
	if p.index == nil {
		v.Declared.put(p, value.Float)
		return
	}
	switch field := p.field(v); p.Kind {
	case Bool:
		field.SetBool(value.Bool)
	case Int:
		field.SetInt(value.Int)
	case Float:
		field.SetFloat(value.Float)
	case String:
		field.SetString(value.Text)
	}
}

func (p Param) field(v *Values) reflect.Value { return reflect.ValueOf(v).Elem().FieldByIndex(p.index) }

func (p Param) check(value Value) error {
	number := value.Float
	if value.Kind == Int {
		number = float64(value.Int)
	}
	switch {
	case value.Kind != p.Kind:
		return fmt.Errorf("parameter %s: takes the type %s, not %s", p.Name, p.Kind, value.Kind)
	case math.IsNaN(number) || math.IsInf(number, 0):
		return fmt.Errorf("parameter %s: %s is not a finite number", p.Name, value)
	case p.Bounded && (number < p.Min || number > p.Max):
		return fmt.Errorf("parameter %s: %s is outside its range, %s", p.Name, value, p.Allowed())
	case p.OneOf != nil && !slices.Contains(p.OneOf, value.Text):
		return fmt.Errorf("parameter %s: %q is not one of %s", p.Name, value.Text, p.Allowed())
	}
	return nil
}

// Allowed says in words which values the parameter takes, or nothing if any of its kind will do.
func (p Param) Allowed() string {
	if p.Bounded {
		return strings.TrimSpace(fmt.Sprintf("%s to %s %s", formatNumber(p.Min), formatNumber(p.Max), p.Unit))
	}
	return strings.Join(p.OneOf, ", ")
}
