package ros

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/ros/plumbing"
	"dmdmpc/msgs"
)

// Apply takes new values, or refuses them. reread asks it to read the files that they name again, changed in name or not.
type Apply func(v params.Values, reread bool) error

// parameterServer is used by the node's goroutine alone.
type parameterServer struct {
	node   *Node
	table  []params.Param
	values params.Values
	apply  Apply
	events *Publisher
	warned []string // of the files, at the start
}

// ServeParameters declares the six parameter services, /parameter_events and
// ~/reload_parameters, for those parameters that uses accepts. A change takes
// effect if it is valid, touches live parameters only, and apply accepts it.
func (n *Node) ServeParameters(v params.Values, uses func(params.Param) bool, apply Apply) {
	s := &parameterServer{node: n, values: v, apply: apply, warned: n.args.notes.Warnings}
	s.table = slices.DeleteFunc(slices.Clone(params.Table()), func(p params.Param) bool { return !uses(p) })
	s.events = n.Publisher("/parameter_events", "rcl_interfaces/msg/ParameterEvent", QoS{Reliable: true, Depth: 1000})

	const reload, srv = "~/reload_parameters", "rcl_interfaces/srv/"
	n.Trigger(reload, s.reload)
	without := "edit the parameter file and run: " + publishCommand(n.resolve(reload, topicScheme))
	serve(n, "~/describe_parameters", srv+"DescribeParameters", without, s.describe)
	serve(n, "~/get_parameters", srv+"GetParameters", without, s.get)
	serve(n, "~/get_parameter_types", srv+"GetParameterTypes", without, s.types)
	serve(n, "~/list_parameters", srv+"ListParameters", without, s.list)
	serve(n, "~/set_parameters", srv+"SetParameters", without, s.setEach)
	serve(n, "~/set_parameters_atomically", srv+"SetParametersAtomically", without, func(request plumbing.Parameters) plumbing.Message {
		return new(plumbing.ResultOf(s.set(request)))
	})
	s.publish(plumbing.ParameterEvent{New: s.current(s.table)})
}

func (s *parameterServer) find(name string) (params.Param, bool) {
	i := slices.IndexFunc(s.table, func(p params.Param) bool { return p.Name == name })
	if i < 0 {
		return params.Param{}, false
	}
	return s.table[i], true
}

// value is "not set" for an unknown name.
func (s *parameterServer) value(name string) plumbing.Value {
	p, known := s.find(name)
	if !known {
		return plumbing.Value{}
	}
	v := p.Get(&s.values)
	return plumbing.Value{Type: uint8(v.Kind), Bool: v.Bool, Integer: v.Int, Double: v.Float, String: v.Text}
}

func (s *parameterServer) current(list []params.Param) (all plumbing.Parameters) {
	for _, p := range list {
		all = append(all, plumbing.Parameter{Name: p.Name, Value: s.value(p.Name)})
	}
	return all
}

func (s *parameterServer) get(names plumbing.Names) plumbing.Message {
	var values plumbing.Values
	for _, name := range names {
		values = append(values, s.value(name))
	}
	return &values
}

func (s *parameterServer) types(names plumbing.Names) plumbing.Message {
	var types plumbing.Types
	for _, name := range names {
		types = append(types, s.value(name).Type)
	}
	return &types
}

func (s *parameterServer) describe(names plumbing.Names) plumbing.Message {
	var all plumbing.Descriptors
	for _, name := range names {
		p, known := s.find(name)
		d := plumbing.Descriptor{Name: name, Type: uint8(p.Kind), Description: p.Help, ReadOnly: known && !p.Live}
		if p.Unit != "" {
			d.Description += " Unit: " + p.Unit + "."
		}
		switch {
		case p.OneOf != nil:
			d.Constraints = "one of " + p.Allowed()
		case p.Bounded && p.Kind == params.Int:
			d.IntegerRange = []plumbing.IntegerRange{{From: int64(p.Min), To: int64(p.Max), Step: 1}}
		case p.Bounded:
			d.FloatRange = []plumbing.FloatRange{{From: p.Min, To: p.Max}}
		}
		all = append(all, d)
	}
	return &all
}

// list counts depth in dot-separated parts, from the prefix on.
func (s *parameterServer) list(request plumbing.ListRequest) plumbing.Message {
	shallow := func(rest string) bool { return request.Depth == 0 || uint64(strings.Count(rest, ".")) < request.Depth }
	var list plumbing.List
	for _, p := range s.table {
		under := func(prefix string) bool {
			rest, found := strings.CutPrefix(p.Name, strings.TrimSuffix(prefix, ".")+".")
			return p.Name == prefix || found && shallow(rest)
		}
		if len(request.Prefixes) == 0 && shallow(p.Name) || slices.ContainsFunc(request.Prefixes, under) {
			list.Names = append(list.Names, p.Name)
			if dot := strings.LastIndex(p.Name, "."); dot > 0 && !slices.Contains(list.Prefixes, p.Name[:dot]) {
				list.Prefixes = append(list.Prefixes, p.Name[:dot])
			}
		}
	}
	return &list
}

func (s *parameterServer) setEach(request plumbing.Parameters) plumbing.Message {
	var results plumbing.Results
	for i := range request {
		results = append(results, plumbing.ResultOf(s.set(request[i:i+1])))
	}
	return &results
}

// set applies all of the request or none of it.
func (s *parameterServer) set(request plumbing.Parameters) error {
	next, reread := s.values, false
	for _, r := range request {
		p, err := params.Lookup(r.Name)
		if err != nil {
			return err
		}
		if _, used := s.find(r.Name); !used {
			return fmt.Errorf("parameter %s: this node does not use it", r.Name)
		}
		v := r.Value
		reread = reread || p.Prepared
		if err := p.Put(&next, params.Value{Kind: params.Kind(v.Type), Bool: v.Bool, Int: v.Integer, Float: v.Double, Text: v.String}); err != nil {
			return err
		}
	}
	_, err := s.change(next, reread)
	return err
}

func (s *parameterServer) reload() (string, error) {
	next, err := s.node.args.Values()
	count := 0
	// A file that is half saved would otherwise put parameters back to their defaults.
	for _, text := range s.node.args.notes.Warnings {
		if err == nil && !slices.Contains(s.warned, text) && !slices.Contains(s.node.args.notes.NoEffect, text) {
			err = errors.New(text)
		}
	}
	if err == nil {
		count, err = s.change(next, true)
	}
	if err != nil {
		return "", fmt.Errorf("nothing was changed: %w", err)
	}
	return fmt.Sprintf("parameters changed: %d", count), nil
}

// change moves to the values in next, and returns how many differed.
func (s *parameterServer) change(next params.Values, reread bool) (int, error) {
	var changed []params.Param
	values := s.values
	for _, p := range s.table {
		if p.Get(&next) == p.Get(&values) {
			continue
		}
		if !p.Live {
			return 0, fmt.Errorf("parameter %s: cannot change while the node runs; restart it with the new value", p.Name)
		}
		if err := p.Put(&values, p.Get(&next)); err != nil {
			return 0, err
		}
		changed = append(changed, p)
	}
	if changed == nil && !reread {
		return 0, nil
	}
	if err := values.Validate(); err != nil {
		return 0, err
	}
	if err := s.apply(values, reread); err != nil || changed == nil {
		return 0, err
	}
	s.values = values
	for _, p := range changed {
		s.node.Log.Infof("%s is now %s", p.Name, p.Get(&values))
		for _, warning := range values.NoEffect([]string{p.Name}) {
			s.node.Log.Warnf("%s", warning)
		}
	}
	s.publish(plumbing.ParameterEvent{Changed: s.current(changed)})
	return len(changed), nil
}

func (s *parameterServer) publish(event plumbing.ParameterEvent) {
	event.Stamp, event.Node = msgs.TimeOf(Now()), s.node.args.FullName()
	_ = s.events.Write(plumbing.Encode(&event)) // fails only while the node is closing
}
