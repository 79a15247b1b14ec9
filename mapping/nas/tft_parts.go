package nas

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Split returns t as TFTs that each fit one IE, to be sent in their order (TS 24.008
// 10.5.6.12, note 2). A TFT that fits is returned as it is. Otherwise the first part
// has t's operation and parameters, and the others add or replace the remaining filters.
//
// The first part has an uplink filter if t has any, since a UE refuses a dedicated
// bearer without one. A message that has room for only one TFT, such as a bearer
// context in a handover, takes that part.
func (t TFT) Split() ([]TFT, error) {
	parts, e := t.split()
	return parts, root(e, "TFT")
}

func (t *TFT) split() ([]TFT, *codec.Error) {
	if e := t.checkSplittable(); e != nil {
		return nil, e
	}
	whole := t.checkFits()
	if whole == nil {
		return []TFT{*t}, nil
	}
	if whole.Kind != codec.ErrLimit || len(t.Filters) == 0 {
		return nil, whole
	}

	later := t.Operation
	if later == CreateTFT {
		later = AddTFTFilters
	}
	parts := []TFT{{Operation: t.Operation, FilterIDs: t.FilterIDs, Parameters: t.Parameters}}
	for _, f := range uplinkFilterFirst(t.Filters) {
		last := &parts[len(parts)-1]
		grown := *last
		grown.Filters = append(slices.Clip(grown.Filters), f)
		switch e := grown.checkFits(); {
		case e == nil:
			*last = grown
		case len(last.Filters) == 0: // the parameters leave no room
			return nil, e
		default:
			parts = append(parts, TFT{Operation: later, Filters: []TFTFilter{f}})
		}
	}
	return parts, nil
}

// checkSplittable finds a faulty filter while its index is still the caller's.
func (t *TFT) checkSplittable() *codec.Error {
	var w writer
	w.Fail("", countWithin("Filters", len(t.Filters), 0, maxBearerFilters))
	writeItems(&w, "Filters", t.Filters, (*TFTFilter).write)
	return w.fault()
}

func (t *TFT) checkFits() *codec.Error {
	var w writer
	t.write(&w)
	w.checkSize(0, maxShort)
	return w.fault()
}

// uplinkFilterFirst moves the first filter that applies to the uplink to the front.
// The order of evaluation does not change, since that goes by precedence.
func uplinkFilterFirst(filters []TFTFilter) []TFTFilter {
	i := slices.IndexFunc(filters, func(f TFTFilter) bool { return f.Direction != DownlinkOnly })
	if i < 0 {
		return filters
	}
	return slices.Concat(filters[i:i+1], filters[:i], filters[i+1:])
}

// Apply returns the whole TFT that a bearer has after change, given that it had t.
// A bearer without a TFT has the zero TFT, before or after. As at a UE, a filter takes
// the place of any with its identifier, and deleting one that is not there is no
// error. Parameters belong to one message, and are not kept.
func (t TFT) Apply(change TFT) (TFT, error) {
	if t.Operation != CreateTFT && (t.Operation != IgnoreTFT || len(t.Filters) > 0) {
		return TFT{}, root(invalid("Operation", "%v, where the whole TFT is needed", t.Operation), "TFT")
	}
	if _, e := change.split(); e != nil {
		return TFT{}, root(e, "TFT")
	}
	var filters []TFTFilter
	if change.Operation != CreateTFT && change.Operation != DeleteTFT {
		filters = slices.Clone(t.Filters)
	}
	filters = slices.DeleteFunc(filters, func(held TFTFilter) bool {
		return slices.Contains(change.FilterIDs, held.ID) || hasFilter(change.Filters, held.ID)
	})
	for i, f := range change.Filters {
		if hasFilter(filters, f.ID) {
			return TFT{}, root(fault.In(fault.InItem(fault.In(fault.New(codec.ErrRepeated, "%d", f.ID), "ID"), i), "Filters"), "TFT")
		}
		filters = append(filters, f)
	}
	if len(filters) == 0 {
		return TFT{}, nil
	}
	return TFT{Operation: CreateTFT, Filters: filters}, nil
}

func hasFilter(filters []TFTFilter, id uint8) bool {
	return slices.ContainsFunc(filters, func(f TFTFilter) bool { return f.ID == id })
}
