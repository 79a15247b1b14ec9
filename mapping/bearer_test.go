package mapping_test

import (
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/mapping"
)

func tableOf(t *testing.T, bearers ...mapping.Bearer) *mapping.BearerTable {
	t.Helper()
	return new(of(mapping.NewBearerTable(bearers...)).must(t))
}

func ebisOf(bearers []mapping.Bearer) (ebis []mapping.EBI) {
	for _, b := range bearers {
		ebis = append(ebis, b.EBI)
	}
	return ebis
}

func TestBearerTableLookups(t *testing.T) {
	table := tableOf(t, subscriberBearers...)
	for _, tt := range []struct {
		session mapping.SessionID
		qfi     mapping.QFI
		want    mapping.EBI
	}{{1, 1, 5}, {1, 2, 5}, {2, 1, 6}, {2, 3, 7}, {1, 3, 0}, {2, 2, 0}, {0, 0, 0}, {1, 65, 0}} {
		if got, ok := table.EBI(tt.session, tt.qfi); got != tt.want || ok != (tt.want != 0) {
			t.Errorf("session %d QFI %d: got EBI %d, want %d", tt.session, tt.qfi, got, tt.want)
		}
	}
	shared, _ := table.Bearer(5)
	same(t, []mapping.QFI{1, 2}, slices.Collect(shared.Flows.All()))
	same(t, subscriberBearers[1:], slices.Collect(table.Session(2)))
	linked, _ := table.DefaultBearer(2)
	same(t, 6, linked.EBI)
	for _, ebi := range []mapping.EBI{0, 8, 16, 255} {
		if b, ok := table.Bearer(ebi); ok {
			t.Errorf("EBI %d: got %v", ebi, b)
		}
	}
}

func TestBearerTableRefuses(t *testing.T) {
	table := tableOf(t, subscriberBearers...)
	for name, err := range map[string]error{
		"EBI 0":                table.Add(mapping.Bearer{Session: 3, Flows: mapping.QFIs(1)}),
		"EBI 16":               table.Add(mapping.Bearer{EBI: 16, Session: 3, Flows: mapping.QFIs(1)}),
		"EBI in use":           table.Add(mapping.Bearer{EBI: 5, Session: 3, Flows: mapping.QFIs(1)}),
		"QFI 64":               table.Add(mapping.Bearer{EBI: 8, Session: 3, Flows: mapping.QFIs(1, 64)}),
		"flow on two bearers":  table.Add(mapping.Bearer{EBI: 8, Session: 1, Flows: mapping.QFIs(2)}),
		"two default bearers":  table.Add(mapping.Bearer{EBI: 8, Session: 1, Flows: mapping.QFIs(4), Default: true}),
		"ARP 16":               table.Add(mapping.Bearer{EBI: 8, Session: 1, Flows: mapping.QFIs(4), ARP: mapping.ARP{Priority: 16}}),
		"flow for no bearer":   table.AddFlow(8, 1),
		"flow 0":               table.AddFlow(5, 0),
		"flow of other bearer": table.AddFlow(6, 3),
		"JSON with EBI 0":      json.Unmarshal([]byte(`[{"flows":[1]}]`), table),
		"JSON of no table":     json.Unmarshal([]byte(`{}`), table),
	} {
		if !errors.Is(err, codec.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	same(t, tableOf(t, subscriberBearers...), table)
}

func TestBearerTableRemoval(t *testing.T) {
	table := tableOf(t, subscriberBearers...)
	if err := table.AddFlow(7, 63); err != nil {
		t.Fatal(err)
	}
	copied := *table
	same(t, nil, table.RemoveFlow(2, 3))
	same(t, nil, table.RemoveFlow(2, 3))
	same(t, []mapping.Bearer{{EBI: 7, Session: 2, Flows: 1 << 63, ARP: voiceARP}}, table.RemoveFlow(2, 63))
	same(t, nil, table.Remove(7))
	same(t, []mapping.EBI{6, 7}, ebisOf(copied.Remove(6)))
	same(t, []mapping.EBI{5}, ebisOf(table.RemoveSession(1)))
	same(t, subscriberBearers[1:2], slices.Collect(table.All()))
}

func TestBearerTableJSON(t *testing.T) {
	for _, table := range []*mapping.BearerTable{tableOf(t), tableOf(t, subscriberBearers...)} {
		read := tableOf(t, mapping.Bearer{EBI: 9, Flows: mapping.QFIs(1)})
		if err := json.Unmarshal(of(json.Marshal(*table)).must(t), read); err != nil {
			t.Fatal(err)
		}
		same(t, table, read)
	}
}

func TestAMFTableHasNoFlows(t *testing.T) {
	table := tableOf(t, mapping.Bearer{EBI: 5, Session: 1, Default: true})
	ebi, _, err := mapping.Policy{}.AllocateEBI(table, mapping.Bearer{Session: 1, ARP: voiceARP})
	of(ebi, err).is(t, 6)
	same(t, []mapping.EBI{5, 6}, ebisOf(table.Remove(5)))
}

func TestAllocateEBIOrder(t *testing.T) {
	for fifteen, want := range map[bool][]mapping.EBI{
		false: {5, 6, 7, 8, 9, 10, 11, 12},
		true:  {5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 1, 2, 3, 4},
	} {
		var table mapping.BearerTable
		var got []mapping.EBI
		for qfi := range mapping.QFI(20) {
			ebi, _, err := mapping.Policy{FifteenBearers: fifteen}.AllocateEBI(&table, mapping.Bearer{Flows: mapping.QFIs(qfi + 1), ARP: plainARP})
			if err == nil {
				got = append(got, ebi)
			} else if !errors.Is(err, mapping.ErrNoEBI) {
				t.Fatal(err)
			}
		}
		same(t, want, got)
	}
}

// fullTable has EBIs 5 to 12 at ARP priority 5, not pre-emptable, but for those
// given. Session 1 has 5 to 8 and session 2 the rest, the first being the default.
func fullTable(t *testing.T, arps map[mapping.EBI]mapping.ARP) *mapping.BearerTable {
	t.Helper()
	var bearers []mapping.Bearer
	for i := range uint8(8) {
		b := mapping.Bearer{EBI: mapping.EBI(5 + i), Session: mapping.SessionID(1 + i/4), Flows: 2 << i, Default: i%4 == 0, ARP: mapping.ARP{Priority: 5}}
		if arp, ok := arps[b.EBI]; ok {
			b.ARP = arp
		}
		bearers = append(bearers, b)
	}
	return tableOf(t, bearers...)
}

func TestAllocateEBIRevokes(t *testing.T) {
	type arps = map[mapping.EBI]mapping.ARP
	weak := func(priority uint8) mapping.ARP { return mapping.ARP{Priority: priority, Preemptable: true} }
	wanted := mapping.Bearer{Session: 1, Flows: mapping.QFIs(20), ARP: mapping.ARP{Priority: 8}}
	for name, tt := range map[string]struct {
		policy  mapping.Policy
		arps    arps
		revoked []mapping.EBI
	}{
		"lowest priority first":       {arps: arps{6: weak(12), 7: weak(14), 10: weak(13)}, revoked: []mapping.EBI{7}},
		"only the pre-emptable":       {arps: arps{6: weak(9), 7: {Priority: 15}}, revoked: []mapping.EBI{6}},
		"not an equal":                {arps: arps{6: weak(8)}},
		"dedicated before default":    {arps: arps{6: weak(9), 9: weak(9)}, revoked: []mapping.EBI{6}},
		"a default takes its session": {arps: arps{9: weak(9)}, revoked: []mapping.EBI{9, 10, 11, 12}},
		"not its own default":         {arps: arps{5: weak(15)}},
		"by rank": {
			policy:  mapping.Policy{Rank: func(b mapping.Bearer) int { return int(b.Session) }},
			arps:    arps{6: weak(15), 10: weak(9)},
			revoked: []mapping.EBI{10},
		},
		"by policy": {
			policy:  mapping.Policy{MayRevoke: func(held, _ mapping.Bearer) bool { return held.Session == 2 }},
			arps:    arps{6: weak(15)},
			revoked: []mapping.EBI{12},
		},
	} {
		t.Run(name, func(t *testing.T) {
			table := fullTable(t, tt.arps)
			ebi, revoked, err := tt.policy.AllocateEBI(table, wanted)
			same(t, tt.revoked, ebisOf(revoked))
			if tt.revoked == nil {
				of(ebi, err).fails(t, mapping.ErrNoEBI)
				same(t, fullTable(t, tt.arps), table)
				return
			}
			of(ebi, err).is(t, tt.revoked[0])
			entered, _ := table.EBI(1, 20)
			same(t, ebi, entered)
			same(t, 9-len(revoked), table.Len())
		})
	}
}

func TestLimitBearers(t *testing.T) {
	table := fullTable(t, map[mapping.EBI]mapping.ARP{5: {Priority: 15}, 10: {Priority: 12}})
	for _, b := range []mapping.Bearer{
		{EBI: 1, Session: 3, Flows: 2, Default: true, ARP: voiceARP},
		{EBI: 13, Session: 3, Flows: 4, ARP: voiceARP},
		{EBI: 4, Session: 1, Flows: 1 << 20, ARP: voiceARP},
		{EBI: 14, Session: 4, Flows: 2, Default: true, ARP: mapping.ARP{Priority: 14}},
		{EBI: 15, Session: 5, Flows: 2, Default: true, ARP: voiceARP},
	} {
		if err := table.Add(b); err != nil {
			t.Fatal(err)
		}
	}
	same(t, nil, mapping.Policy{FifteenBearers: true}.LimitBearers(table))
	same(t, []mapping.EBI{1, 13, 4, 14, 10}, ebisOf(mapping.Policy{}.LimitBearers(table)))
	same(t, []mapping.EBI{5, 6, 7, 8, 9, 11, 12, 15}, ebisOf(slices.Collect(table.All())))
}

// Whatever is allocated and revoked, the table agrees with a plain map of flows to EBIs.
func TestBearerTableAgainstAModel(t *testing.T) {
	type flow struct {
		session mapping.SessionID
		qfi     mapping.QFI
	}
	var table mapping.BearerTable
	model := map[flow]mapping.EBI{}
	forget := func(bearers []mapping.Bearer) {
		for _, b := range bearers {
			delete(model, flow{b.Session, b.Flows.First()})
		}
	}
	forSeeded(func(r *rand.Rand) {
		f := flow{mapping.SessionID(r.IntN(4)), mapping.QFI(1 + r.IntN(6))}
		if _, held := model[f]; held {
			forget(table.RemoveFlow(f.session, f.qfi))
		} else {
			ebi, revoked, err := mapping.Policy{}.AllocateEBI(&table, mapping.Bearer{Session: f.session, Flows: mapping.QFIs(f.qfi), Default: f.qfi == 1, ARP: randomARP(r)})
			forget(revoked)
			if err == nil {
				model[f] = ebi
			}
		}
		got := map[flow]mapping.EBI{}
		for b := range table.All() {
			got[flow{b.Session, b.Flows.First()}] = b.EBI
		}
		same(t, model, got)
		if table.Len() > 8 {
			t.Fatalf("%d bearers", table.Len())
		}
	})
}
