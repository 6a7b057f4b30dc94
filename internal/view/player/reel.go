package player

import (
	"encoding/json"
	"io"
)

// reel is a stretch of a drive, as the page reads it.
type reel struct {
	Columns    [columns][]int64 `json:"columns"` // each value as its step from the one before
	Conditions []condition      `json:"conditions"`
	Details    [][2]int64       `json:"details"` // the time of each, and the length of its shapes
	Panels     []panel          `json:"panels"`
}

// history is what has happened in a drive so far.
type history struct {
	Laps   []lap   `json:"laps"`
	Events []event `json:"events"`
}

func (c *Camera) reel(rows []row, details []detail, panels []panel) reel {
	r := reel{Panels: panels}
	var last row
	var used []conditionKey
	for _, next := range rows {
		next[colCondition] = int64(intern(&used, c.conditions[next[colCondition]]))
		for i := range columns {
			r.Columns[i] = append(r.Columns[i], next[i]-last[i])
		}
		last = next
	}
	for _, key := range used {
		r.Conditions = append(r.Conditions, key.words())
	}
	for _, d := range details {
		r.Details = append(r.Details, [2]int64{d.time, int64(len(d.shapes))})
	}
	return r
}

// A Packet is all that the page ever reads: a film has most fields, and a message to the live page one.
// It is written as a line of JSON, which the shapes of the reel's details follow.
type Packet struct {
	Format   int        `json:"format,omitempty"` // of a film
	Stage    *Stage     `json:"stage,omitempty"`
	Markings []markings `json:"markings,omitempty"`
	Reel     *reel      `json:"reel,omitempty"`
	History  *history   `json:"history,omitempty"`
	Limits   []limit    `json:"limits,omitempty"` // that the laps' profiles refer to
	Notices  *[]Notice  `json:"notices,omitempty"`
	Ending   *Ending    `json:"ending,omitempty"`
	Full     int        `json:"full,omitempty"` // how many are watching, if there is no room for this viewer

	details []detail
}

// Encode writes the packet.
func (p Packet) Encode(w io.Writer) error {
	err := json.NewEncoder(w).Encode(p)
	for i := 0; i < len(p.details) && err == nil; i++ {
		_, err = w.Write(p.details[i].shapes)
	}
	return err
}
