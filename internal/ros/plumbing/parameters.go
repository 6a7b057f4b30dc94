package plumbing

import (
	"dmdmpc/internal/base/cdr"
	"dmdmpc/msgs"
)

// The fewest bytes that a Value takes.
const valueSize = 2 + 2*8 + 6*4

// Value is rcl_interfaces/msg/ParameterValue. A Type of 0 means not set.
type Value struct {
	Type     uint8
	Bool     bool
	Integer  int64
	Double   float64
	String   string
	Bytes    []uint8
	Bools    []bool
	Integers []int64
	Doubles  []float64
	Strings  []string
}

func (m *Value) code(c *cdr.Codec) {
	c.Uint8(&m.Type)
	c.Bool(&m.Bool)
	c.Int64(&m.Integer)
	c.Float64(&m.Double)
	c.String(&m.String)
	each(c, &m.Bytes, 1, c.Uint8)
	each(c, &m.Bools, 1, c.Bool)
	each(c, &m.Integers, 8, c.Int64)
	each(c, &m.Doubles, 8, c.Float64)
	codeStrings(c, &m.Strings)
}

// Parameter is rcl_interfaces/msg/Parameter.
type Parameter struct {
	Name  string
	Value Value
}

// Parameters is the request of SetParameters and of SetParametersAtomically.
type Parameters []Parameter

// Code implements Message.
func (m *Parameters) Code(c *cdr.Codec) {
	each(c, (*[]Parameter)(m), 4+valueSize, func(p *Parameter) {
		c.String(&p.Name)
		p.Value.code(c)
	})
}

// Results is the response of SetParameters.
type Results []Result

// Code implements Message.
func (m *Results) Code(c *cdr.Codec) { each(c, (*[]Result)(m), 1+4, func(r *Result) { r.Code(c) }) }

// Names is the request of GetParameters, GetParameterTypes and DescribeParameters.
type Names []string

// Code implements Message.
func (m *Names) Code(c *cdr.Codec) { codeStrings(c, (*[]string)(m)) }

// Values is the response of GetParameters.
type Values []Value

// Code implements Message.
func (m *Values) Code(c *cdr.Codec) { each(c, (*[]Value)(m), valueSize, func(v *Value) { v.code(c) }) }

// Types is the response of GetParameterTypes.
type Types []uint8

// Code implements Message.
func (m *Types) Code(c *cdr.Codec) { each(c, (*[]uint8)(m), 1, c.Uint8) }

// ListRequest is the request of ListParameters. A Depth of 0 is unlimited.
type ListRequest struct {
	Prefixes []string
	Depth    uint64
}

// Code implements Message.
func (m *ListRequest) Code(c *cdr.Codec) {
	codeStrings(c, &m.Prefixes)
	c.Uint64(&m.Depth)
}

// List is the response of ListParameters.
type List struct {
	Names, Prefixes []string
}

// Code implements Message.
func (m *List) Code(c *cdr.Codec) {
	codeStrings(c, &m.Names)
	codeStrings(c, &m.Prefixes)
}

// FloatRange is rcl_interfaces/msg/FloatingPointRange.
type FloatRange struct{ From, To, Step float64 }

// IntegerRange is rcl_interfaces/msg/IntegerRange.
type IntegerRange struct {
	From, To int64
	Step     uint64
}

// Descriptor is rcl_interfaces/msg/ParameterDescriptor.
type Descriptor struct {
	Name                     string
	Type                     uint8
	Description, Constraints string
	ReadOnly, DynamicTyping  bool
	FloatRange               []FloatRange   // at most one
	IntegerRange             []IntegerRange // at most one
}

// Descriptors is the response of DescribeParameters.
type Descriptors []Descriptor

// Code implements Message.
func (m *Descriptors) Code(c *cdr.Codec) {
	each(c, (*[]Descriptor)(m), 3+5*4, func(d *Descriptor) {
		c.String(&d.Name)
		c.Uint8(&d.Type)
		c.String(&d.Description)
		c.String(&d.Constraints)
		c.Bool(&d.ReadOnly)
		c.Bool(&d.DynamicTyping)
		each(c, &d.FloatRange, 3*8, func(r *FloatRange) {
			c.Float64(&r.From)
			c.Float64(&r.To)
			c.Float64(&r.Step)
		})
		each(c, &d.IntegerRange, 3*8, func(r *IntegerRange) {
			c.Int64(&r.From)
			c.Int64(&r.To)
			c.Uint64(&r.Step)
		})
	})
}

// ParameterEvent is rcl_interfaces/msg/ParameterEvent.
type ParameterEvent struct {
	Stamp                 msgs.Time
	Node                  string
	New, Changed, Deleted Parameters
}

// Code implements Message.
func (m *ParameterEvent) Code(c *cdr.Codec) {
	codeTime(c, &m.Stamp)
	c.String(&m.Node)
	m.New.Code(c)
	m.Changed.Code(c)
	m.Deleted.Code(c)
}
