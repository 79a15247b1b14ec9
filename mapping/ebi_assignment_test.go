package mapping_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
)

func callFlow(qfi mapping.QFI, arp mapping.ARP) mapping.Flow {
	return mapping.Flow{QFI: qfi, QoS: mapping.FlowQoS{FiveQI: 1, ARP: arp, GBR: voiceRate, MBR: voiceRate}}
}

// sessionWith has the default flow 1 before the others.
func sessionWith(id mapping.SessionID, flows ...mapping.Flow) mapping.Session {
	return mapping.Session{
		ID: id, Type: ngap.PDUSessionTypeIPv4, SSCMode: 1, AMBR: internetAMBR,
		DefaultQFI: 1, Flows: append([]mapping.Flow{plainFlow(1, 9)}, flows...),
	}
}

// exchange is the outcome of the three steps of an EBI assignment.
type exchange struct {
	Request         mapping.EBIRequest
	Answer          mapping.EBIAssignment
	Revoked         []mapping.Bearer
	NotTransferable mapping.QFISet
	Unused          mapping.EBISet
}

func exchangeEBIs(t *testing.T, p mapping.Policy, smf, amf *mapping.BearerTable, s mapping.Session) (x exchange) {
	t.Helper()
	var err error
	x.Request = of(p.RequestEBIs(smf, s)).must(t)
	if x.Answer, x.Revoked, err = p.GrantEBIs(amf, x.Request); err != nil {
		t.Fatal(err)
	}
	if x.NotTransferable, x.Unused, err = p.TakeEBIs(smf, s, x.Answer); err != nil {
		t.Fatal(err)
	}
	return x
}

func TestEBIsOverASessionsLife(t *testing.T) {
	var p mapping.Policy
	var smf, amf mapping.BearerTable
	video := mapping.ARP{Priority: 5}
	noQCI := mapping.Flow{QFI: 9, QoS: mapping.FlowQoS{FiveQI: 86, ARP: video, GBR: voiceRate, MBR: voiceRate}}

	s := sessionWith(2, plainFlow(2, 9), callFlow(4, video), callFlow(3, voiceARP), noQCI)
	same(t, exchange{
		Request:         mapping.EBIRequest{Session: 2, ARPs: []mapping.ARP{plainARP, voiceARP, video}},
		Answer:          mapping.EBIAssignment{Session: 2, Assigned: []mapping.AssignedEBI{{EBI: 5, ARP: plainARP}, {EBI: 6, ARP: voiceARP}, {EBI: 7, ARP: video}}},
		NotTransferable: mapping.QFIs(9),
	}, exchangeEBIs(t, p, &smf, &amf, s))
	same(t, []mapping.Bearer{
		{EBI: 5, Session: 2, Flows: mapping.QFIs(1, 2), Default: true, ARP: plainARP},
		{EBI: 6, Session: 2, Flows: mapping.QFIs(3), ARP: voiceARP},
		{EBI: 7, Session: 2, Flows: mapping.QFIs(4), ARP: video},
	}, slices.Collect(smf.All()))
	same(t, []mapping.Bearer{
		{EBI: 5, Session: 2, Default: true, ARP: plainARP}, {EBI: 6, Session: 2, ARP: voiceARP}, {EBI: 7, Session: 2, ARP: video},
	}, slices.Collect(amf.All()))

	// The call ends as another begins, and takes over its EBI.
	s = sessionWith(2, callFlow(4, video), callFlow(5, video), plainFlow(6, 9))
	x := exchangeEBIs(t, p, &smf, &amf, s)
	same(t, exchange{
		Request: mapping.EBIRequest{Session: 2, ARPs: []mapping.ARP{video}, Released: mapping.EBIs(6)},
		Answer:  mapping.EBIAssignment{Session: 2, Assigned: []mapping.AssignedEBI{{EBI: 6, ARP: video}}, Released: mapping.EBIs(6)},
	}, x)
	want := []mapping.Bearer{
		{EBI: 5, Session: 2, Flows: mapping.QFIs(1, 6), Default: true, ARP: plainARP},
		{EBI: 6, Session: 2, Flows: mapping.QFIs(5), ARP: video},
		{EBI: 7, Session: 2, Flows: mapping.QFIs(4), ARP: video},
	}
	same(t, want, slices.Collect(smf.All()))

	x.Answer.Released = 0
	left, unused, err := p.TakeEBIs(&smf, s, x.Answer)
	if err != nil || left != 0 || unused != 0 {
		t.Errorf("a repeated answer gave %v, %v, %v", left, unused, err)
	}
	same(t, want, slices.Collect(smf.All()))
}

// fullAMF has 8 bearers: EBI 5 and 6 of session 1 with the given ARPs, and six that cannot be revoked.
func fullAMF(t *testing.T, linked, dedicated mapping.ARP) *mapping.BearerTable {
	bearers := []mapping.Bearer{{EBI: 5, Session: 1, Default: true, ARP: linked}, {EBI: 6, Session: 1, ARP: dedicated}}
	for ebi := mapping.EBI(7); ebi <= 12; ebi++ {
		bearers = append(bearers, mapping.Bearer{EBI: ebi, Session: 3, Default: ebi == 7, ARP: voiceARP})
	}
	return tableOf(t, bearers...)
}

func TestGrantEBIsWhenAllAreTaken(t *testing.T) {
	weak, strong := mapping.ARP{Priority: 12, Preemptable: true}, mapping.ARP{Priority: 1}
	for name, c := range map[string]struct {
		policy  mapping.Policy
		table   *mapping.BearerTable
		request mapping.EBIRequest
		want    mapping.EBIAssignment
		revoked mapping.EBISet
	}{
		"another session's default bearer takes its others along": {
			table:   fullAMF(t, weak, strong),
			request: mapping.EBIRequest{Session: 2, ARPs: []mapping.ARP{plainARP, plainARP, voiceARP}},
			want:    mapping.EBIAssignment{Session: 2, Assigned: []mapping.AssignedEBI{{EBI: 5, ARP: plainARP}, {EBI: 6, ARP: voiceARP}}, Failed: []mapping.ARP{plainARP}},
			revoked: mapping.EBIs(5, 6),
		},
		"a bearer of the same session is released in the answer": {
			table:   fullAMF(t, weak, weak),
			request: mapping.EBIRequest{Session: 1, ARPs: []mapping.ARP{plainARP, voiceARP}},
			want:    mapping.EBIAssignment{Session: 1, Assigned: []mapping.AssignedEBI{{EBI: 6, ARP: voiceARP}}, Failed: []mapping.ARP{plainARP}, Released: mapping.EBIs(6)},
		},
		"nothing is revoked for a session whose default bearer fails": {
			table:   fullAMF(t, strong, plainARP),
			request: mapping.EBIRequest{Session: 2, ARPs: []mapping.ARP{weak, voiceARP}},
			want:    mapping.EBIAssignment{Session: 2, Failed: []mapping.ARP{weak, voiceARP}},
		},
		"another session's EBI cannot be released": {
			table:   fullAMF(t, strong, strong),
			request: mapping.EBIRequest{Session: 3, ARPs: []mapping.ARP{voiceARP}, Released: mapping.EBIs(6)},
			want:    mapping.EBIAssignment{Session: 3, Failed: []mapping.ARP{voiceARP}},
		},
		"a bearer of the answer does not give way to the next": {
			policy:  mapping.Policy{MayRevoke: func(held, _ mapping.Bearer) bool { return held.EBI == 6 }},
			table:   fullAMF(t, strong, strong),
			request: mapping.EBIRequest{Session: 3, ARPs: []mapping.ARP{voiceARP, weak}},
			want:    mapping.EBIAssignment{Session: 3, Assigned: []mapping.AssignedEBI{{EBI: 6, ARP: voiceARP}}, Failed: []mapping.ARP{weak}},
			revoked: mapping.EBIs(6),
		},
	} {
		t.Run(name, func(t *testing.T) {
			answer, revoked, err := c.policy.GrantEBIs(c.table, c.request)
			of(answer, err).is(t, c.want)
			var lost mapping.EBISet
			for _, b := range revoked {
				lost |= mapping.EBIs(b.EBI)
			}
			same(t, c.revoked, lost)
		})
	}
}

func TestTakeEBIsGivesBackWhatItCannotUse(t *testing.T) {
	call := sessionWith(1, plainFlow(2, 9), callFlow(3, voiceARP))
	held := []mapping.Bearer{
		{EBI: 5, Session: 1, Flows: mapping.QFIs(1, 2), Default: true, ARP: plainARP},
		{EBI: 6, Session: 1, Flows: mapping.QFIs(3), ARP: voiceARP},
	}
	for name, c := range map[string]struct {
		before, after []mapping.Bearer
		session       mapping.Session
		answer        mapping.EBIAssignment
		left          mapping.QFISet
		unused        mapping.EBISet
	}{
		"an answer in another order": {
			session: call, after: held,
			answer: mapping.EBIAssignment{Assigned: []mapping.AssignedEBI{{EBI: 6, ARP: voiceARP}, {EBI: 5, ARP: plainARP}}},
		},
		"the flow has ended": {
			session: sessionWith(1, plainFlow(2, 9)), after: held[:1], unused: mapping.EBIs(6),
			answer: mapping.EBIAssignment{Assigned: []mapping.AssignedEBI{{EBI: 5, ARP: plainARP}, {EBI: 6, ARP: voiceARP}}},
		},
		"a flow with a bearer has ended": {
			before: held, session: sessionWith(1, plainFlow(2, 9)), after: held[:1], unused: mapping.EBIs(6),
		},
		"no EBI for the default flow": {
			session: call, left: mapping.QFIs(1, 2, 3), unused: mapping.EBIs(6),
			answer: mapping.EBIAssignment{Assigned: []mapping.AssignedEBI{{EBI: 6, ARP: voiceARP}}, Failed: []mapping.ARP{plainARP}},
		},
		"the default bearer is revoked": {
			before: held, session: call, left: mapping.QFIs(1, 2, 3), unused: mapping.EBIs(6),
			answer: mapping.EBIAssignment{Released: mapping.EBIs(5)},
		},
	} {
		t.Run(name, func(t *testing.T) {
			table := tableOf(t, c.before...)
			c.answer.Session = 1
			left, unused, err := mapping.Policy{}.TakeEBIs(table, c.session, c.answer)
			of(left, err).is(t, c.left)
			same(t, c.unused, unused)
			same(t, c.after, slices.Collect(table.All()))
		})
	}
}

func TestEBIAssignmentRefusesWrongInput(t *testing.T) {
	var p mapping.Policy
	table := tableOf(t, mapping.Bearer{EBI: 9, Session: 4, Default: true})
	before := *table
	grant := func(t *mapping.BearerTable, arps ...mapping.ARP) outcome[mapping.EBIAssignment] {
		answer, _, err := p.GrantEBIs(t, mapping.EBIRequest{Session: 1, ARPs: arps})
		return of(answer, err)
	}
	take := func(t *mapping.BearerTable, s mapping.Session, assigned ...mapping.AssignedEBI) outcome[mapping.QFISet] {
		left, _, err := p.TakeEBIs(t, s, mapping.EBIAssignment{Session: 1, Assigned: assigned})
		return of(left, err)
	}
	mode2, gbrDefault, ethernet := sessionWith(1), sessionWith(1), sessionWith(1)
	mode2.SSCMode, gbrDefault.Flows[0], ethernet.Type = 2, callFlow(1, voiceARP), ngap.PDUSessionTypeEthernet
	for _, s := range []mapping.Session{mode2, gbrDefault} {
		of(p.RequestEBIs(table, s)).fails(t, mapping.ErrUnmappable)
		take(table, s).fails(t, mapping.ErrUnmappable)
	}
	of(mapping.Policy{IPOnly: true}.RequestEBIs(table, ethernet)).fails(t, mapping.ErrUnmappable)
	of(p.RequestEBIs(nil, sessionWith(1))).fails(t, codec.ErrInvalid)
	grant(nil, plainARP).fails(t, codec.ErrInvalid)
	grant(table, plainARP, mapping.ARP{}).fails(t, codec.ErrInvalid)
	take(nil, sessionWith(1)).fails(t, codec.ErrInvalid)
	take(table, sessionWith(2)).fails(t, codec.ErrInvalid)
	take(table, sessionWith(1), mapping.AssignedEBI{EBI: 0, ARP: voiceARP}).fails(t, codec.ErrInvalid)
	take(table, sessionWith(1), mapping.AssignedEBI{EBI: 16, ARP: voiceARP}).fails(t, codec.ErrInvalid)
	take(table, sessionWith(1), mapping.AssignedEBI{EBI: 9, ARP: plainARP}).fails(t, codec.ErrInvalid)
	take(table, sessionWith(1), mapping.AssignedEBI{EBI: 5, ARP: plainARP}, mapping.AssignedEBI{EBI: 5, ARP: voiceARP}).fails(t, codec.ErrInvalid)
	same(t, before, *table)
}

func TestAssignedListsTheDefaultBearerFirst(t *testing.T) {
	table := tableOf(t,
		mapping.Bearer{EBI: 5, Session: 1, ARP: voiceARP}, mapping.Bearer{EBI: 6, Session: 2, Default: true},
		mapping.Bearer{EBI: 7, Session: 1, Default: true, ARP: plainARP}, mapping.Bearer{EBI: 8, Session: 1, ARP: voiceARP})
	same(t, []mapping.AssignedEBI{{EBI: 7, ARP: plainARP}, {EBI: 5, ARP: voiceARP}, {EBI: 8, ARP: voiceARP}}, table.Assigned(1))
}

// An AMF that knows only the ARPs ends where one that knows the flows would.
func TestEBIExchangeAgreesWithAssignEBIs(t *testing.T) {
	var p mapping.Policy
	forSeeded(func(r *rand.Rand) {
		var together, amf mapping.BearerTable
		var smfs [5]mapping.BearerTable
		for id := mapping.SessionID(1); id <= 4; id++ {
			s := sessionWith(id)
			s.Flows[0].QoS.ARP = randomARP(r)
			for qfi := range mapping.QFI(r.IntN(5)) {
				s.Flows = append(s.Flows, callFlow(qfi+2, randomARP(r)))
			}
			_, _, _ = p.AssignEBIs(&together, s) // with no EBI for the default flow, neither table changes
			for _, b := range exchangeEBIs(t, p, &smfs[id], &amf, s).Revoked {
				smfs[b.Session].Remove(b.EBI)
			}
		}
		for id := mapping.SessionID(1); id <= 4; id++ {
			if !slices.Equal(slices.Collect(together.Session(id)), slices.Collect(smfs[id].All())) || !slices.Equal(together.Assigned(id), amf.Assigned(id)) {
				t.Fatalf("session %d: together %v, SMF %v, AMF %v", id, together, smfs[id], amf)
			}
		}
	})
}
