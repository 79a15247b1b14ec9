package main

import (
	"encoding/json"
	"iter"

	"github.com/interwork/interwork/codec"
)

// countRaw counts GTPv2 or PFCP IEs at every depth.
func countRaw[IE interface{ IEs() iter.Seq2[IE, error] }](ies iter.Seq2[IE, error], grouped func(IE) bool) int {
	n := 0
	for ie, err := range ies {
		if err != nil {
			break
		}
		if n++; grouped(ie) {
			n += countRaw(ie.IEs(), grouped)
		}
	}
	return n
}

// countElements counts NGAP or S1AP IEs as the specifications' tables do: each
// named element at every depth. A transfer, which stays encoded, counts as one.
func countElements[M codec.Message](m M) (int, error) {
	text, err := json.Marshal(m)
	return countMembers(text), err
}

func countMembers(text json.RawMessage) int {
	n := 0
	var items []json.RawMessage
	var members map[string]json.RawMessage
	if json.Unmarshal(text, &items) == nil {
		for _, item := range items {
			n += countMembers(item)
		}
	} else if json.Unmarshal(text, &members) == nil && members["containing"] == nil && members["length"] == nil {
		for _, member := range members {
			n += 1 + countMembers(member)
		}
	}
	return n
}
