package fuzz

import (
	"bytes"
	"encoding/json"
	"reflect"
	"slices"

	"github.com/interwork/interwork/fuzz/internal/schema"
)

// samples are the values of one IE of GTPv2-C or PFCP that the suite sends.
type samples struct {
	// varied have all the traits that were found between them. The first has the most.
	varied []reflect.Value
	// plain is a short one, for where the IE is not what is being tried.
	plain reflect.Value
	// long have a field of octets grown to where a length needs all of its bits.
	long []reflect.Value
}

// sampler makes the samples of one row.
type sampler struct {
	*filler
	table  *schema.Table
	row    *schema.Row
	holder reflect.Type
}

func (s sampler) zero() reflect.Value { return reflect.New(typeOfIE(s.holder, s.row)).Elem() }

func (s sampler) isValid(v reflect.Value) bool { return sendAlone(s.table, s.row, s.holder, v) == nil }

func (s sampler) samples() *samples {
	varied := slices.Concat(s.randomValues(), s.namedValues(), s.singleFlags())
	richness := func(v reflect.Value) int { return traits{}.add(v) }
	richest := slices.MaxFunc(varied, func(a, b reflect.Value) int { return richness(a) - richness(b) })
	// A zero would not show a parser that lost the IE.
	plain := slices.MinFunc(varied, func(a, b reflect.Value) int { return awkwardness(a) - awkwardness(b) })
	all := &samples{plain: plain, long: s.longValues(richest)}
	seen := map[string]bool{}
	for _, v := range slices.Insert(varied, 0, richest) {
		if text := string(jsonOf(v)); !seen[text] {
			seen[text] = true
			all.varied = append(all.varied, v)
		}
	}
	return all
}

func jsonOf(v reflect.Value) []byte {
	text, _ := json.Marshal(v.Addr().Interface()) // every valid value can be written
	return text
}

func awkwardness(v reflect.Value) int {
	const ofZero = 1000
	if v.IsZero() {
		return ofZero
	}
	return len(jsonOf(v))
}

// randomValues draws until no new trait has turned up for a while.
func (s sampler) randomValues() (kept []reflect.Value) {
	const keptAnyway, patience = 3, 100
	found := traits{}
	for idle := 0; idle < patience && s.err == nil || kept == nil; idle++ {
		v := s.zero()
		s.budget = usualBudget
		s.ie(s.table, s.row, s.holder, v)
		if found.add(v) > 0 || len(kept) < keptAnyway {
			kept, idle = append(kept, v), 0
		}
	}
	return kept
}

func (s sampler) namedValues() (values []reflect.Value) {
	for _, n := range s.row.Value.Named {
		if v := s.zero(); v.CanUint() {
			if v.SetUint(uint64(n)); s.isValid(v) {
				values = append(values, v)
			}
		}
	}
	return values
}

// singleFlags returns a set of flags with each flag alone, which shows two that have changed places.
func (s sampler) singleFlags() (values []reflect.Value) {
	if s.row.Value.Flags == nil {
		return nil
	}
	for _, i := range guessable(s.zero().Type()) {
		if v := s.zero(); v.Field(i).Kind() == reflect.Bool {
			if v.Field(i).SetBool(true); s.isValid(v) {
				values = append(values, v)
			}
		}
	}
	return values
}

// longValues returns model with each of its strings of octets made long, where the IE allows that.
func (s sampler) longValues(model reflect.Value) (values []reflect.Value) {
	switch s.row.Value.Name {
	case "FContainer", "PrivateExtension", "CompleteRequestMessage", "EPCO", "PortManagementInformationContainer", "TLContainer":
	default:
		return nil
	}
	for _, n := range []int{255, 256, 1500, 33000} {
		v := s.zero()
		v.Set(model)
		octets := v
		for _, i := range guessable(v.Type()) {
			if isOctets(v.Field(i).Type()) {
				octets = v.Field(i)
			}
		}
		if !isOctets(octets.Type()) {
			continue
		}
		if octets.SetBytes(patterned(n)); s.isValid(v) {
			values = append(values, v)
		}
	}
	return values
}

// patterned returns octets that repeat only every 251, so that a part which is lost or moved shows.
func patterned(n int) []byte {
	period := make([]byte, 251)
	for i := range period {
		period[i] = byte(i + 1)
	}
	return bytes.Repeat(period, n/len(period)+1)[:n]
}
