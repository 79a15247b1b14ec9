package mapping_test

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
)

func plainFlow(qfi mapping.QFI, fiveQI mapping.FiveQI) mapping.Flow {
	return mapping.Flow{QFI: qfi, QoS: mapping.FlowQoS{FiveQI: fiveQI, ARP: plainARP}}
}

func plainBearer(ebi mapping.EBI, qci mapping.QCI) mapping.EPSBearer {
	return mapping.EPSBearer{EBI: ebi, QoS: mapping.BearerQoS{QCI: qci, ARP: plainARP}}
}

func internetSession(more ...mapping.Flow) mapping.Session {
	return mapping.Session{
		ID: 1, Type: ngap.PDUSessionTypeIPv4v6, SSCMode: 1, AMBR: internetAMBR, DefaultQFI: 1,
		Flows: append([]mapping.Flow{plainFlow(2, 8), plainFlow(1, 9)}, more...),
	}
}

func imsSession() mapping.Session {
	return mapping.Session{ID: 2, Type: ngap.PDUSessionTypeIPv4, SSCMode: 1, DefaultQFI: 1, Flows: []mapping.Flow{plainFlow(1, 5), {QFI: 3, QoS: voiceFlow}}}
}

// movesToEPS gives s its EBIs, and checks that both steps leave the same flows behind.
func movesToEPS(t *testing.T, p mapping.Policy, table *mapping.BearerTable, s mapping.Session, left mapping.QFISet) mapping.Connection {
	t.Helper()
	_, unassigned, err := p.AssignEBIs(table, s)
	of(unassigned, err).is(t, left)
	c, notTransferable, err := p.SessionToEPS(table, s)
	of(notTransferable, err).is(t, left)
	return c
}

func TestSubscriberSessionsToEPS(t *testing.T) {
	var table mapping.BearerTable
	for range 2 { // assigning again changes nothing
		same(t, mapping.Connection{Type: gtpv2.PDNTypeIPv4v6, AMBR: internetAMBR, LinkedEBI: 5, Bearers: []mapping.EPSBearer{plainBearer(5, 9)}},
			movesToEPS(t, mapping.Policy{}, &table, internetSession(), 0))
		same(t, mapping.Connection{Type: gtpv2.PDNTypeIPv4, LinkedEBI: 6, Bearers: []mapping.EPSBearer{plainBearer(6, 5), {EBI: 7, QoS: voiceBearer}}},
			movesToEPS(t, mapping.Policy{}, &table, imsSession(), 0))
		same(t, subscriberBearers, slices.Collect(table.All()))
	}
}

func TestSessionPolicies(t *testing.T) {
	dedicated := func(mapping.SessionID, mapping.Flow) bool { return true }
	voice, noQCI := mapping.Flow{QFI: 3, QoS: voiceFlow}, mapping.Flow{QFI: 4, QoS: mapping.FlowQoS{FiveQI: 86, ARP: voiceARP}}
	ethernet := internetSession(voice)
	ethernet.Type = ngap.PDUSessionTypeEthernet
	for name, tt := range map[string]struct {
		policy  mapping.Policy
		session mapping.Session
		want    []mapping.EPSBearer
		left    mapping.QFISet
	}{
		"own bearers":         {mapping.Policy{DedicatedNonGBR: dedicated}, internetSession(), []mapping.EPSBearer{plainBearer(5, 9), plainBearer(6, 8)}, 0},
		"highest QoS":         {mapping.Policy{HighestQoS: true}, internetSession(plainFlow(5, 130)), []mapping.EPSBearer{plainBearer(5, 8)}, 0},
		"GBR with no QCI":     {mapping.Policy{}, internetSession(noQCI, voice), []mapping.EPSBearer{plainBearer(5, 9), {EBI: 6, QoS: voiceBearer}}, mapping.QFIs(4)},
		"folded needs no QCI": {mapping.Policy{}, internetSession(plainFlow(5, 130)), []mapping.EPSBearer{plainBearer(5, 9)}, 0},
		"Ethernet":            {mapping.Policy{DedicatedNonGBR: dedicated}, ethernet, []mapping.EPSBearer{plainBearer(5, 9)}, mapping.QFIs(3)},
	} {
		t.Run(name, func(t *testing.T) {
			same(t, tt.want, movesToEPS(t, tt.policy, tableOf(t), tt.session, tt.left).Bearers)
		})
	}

	half := func(r mapping.BitRates) mapping.BitRates {
		return mapping.BitRates{Uplink: r.Uplink / 2, Downlink: r.Downlink / 2}
	}
	p := mapping.Policy{APNAMBR: half, SessionAMBR: half}
	c := movesToEPS(t, p, tableOf(t), ethernet, mapping.QFIs(3))
	same(t, mapping.BitRates{Uplink: 1e8, Downlink: 5e8}, c.AMBR)
	back, _, err := p.SessionTo5GS(tableOf(t), 1, c)
	of(back.AMBR, err).is(t, mapping.BitRates{Uplink: 5e7, Downlink: 25e7})
	same(t, ngap.PDUSessionTypeEthernet, back.Type)
}

func TestAssignEBIsServesTheHighestARPFirst(t *testing.T) {
	s := internetSession()
	for i := range uint8(9) {
		s.Flows = append(s.Flows, mapping.Flow{QFI: mapping.QFI(10 + i), QoS: mapping.FlowQoS{FiveQI: 2, ARP: mapping.ARP{Priority: 9 - i, Preemptable: true}, MBR: voiceRate}})
	}
	table := tableOf(t, mapping.Bearer{EBI: 15, Session: 9, Flows: 2, Default: true, ARP: mapping.ARP{Priority: 15, Preemptable: true}})
	revoked, left, err := mapping.Policy{}.AssignEBIs(table, s)
	of(left, err).is(t, mapping.QFIs(10, 11))
	same(t, []mapping.EBI{15}, ebisOf(revoked))
}

func TestSessionThatCannotTransfer(t *testing.T) {
	for name, tt := range map[string]struct {
		change func(*mapping.Session)
		kind   error
	}{
		"SSC mode 2":          {func(s *mapping.Session) { s.SSCMode = 2 }, mapping.ErrUnmappable},
		"SSC mode 3":          {func(s *mapping.Session) { s.SSCMode = 3 }, mapping.ErrUnmappable},
		"no SSC mode":         {func(s *mapping.Session) { s.SSCMode = 0 }, codec.ErrInvalid},
		"unknown type":        {func(s *mapping.Session) { s.Type = 5 }, mapping.ErrUnmappable},
		"default with no QCI": {func(s *mapping.Session) { s.Flows[1].QoS.FiveQI = 130 }, mapping.ErrUnmappable},
		"GBR default":         {func(s *mapping.Session) { s.Flows[1].QoS = voiceFlow }, mapping.ErrUnmappable},
		"no default":          {func(s *mapping.Session) { s.DefaultQFI = 9 }, codec.ErrInvalid},
		"QFI twice":           {func(s *mapping.Session) { s.Flows[0].QFI = 1 }, codec.ErrInvalid},
		"QFI 64":              {func(s *mapping.Session) { s.Flows[0].QFI = 64 }, codec.ErrInvalid},
	} {
		t.Run(name, func(t *testing.T) {
			s, table := internetSession(), tableOf(t)
			tt.change(&s)
			_, left, err := mapping.Policy{}.AssignEBIs(table, s)
			of(left, err).fails(t, tt.kind)
			same(t, tableOf(t), table)
			c, _, err := mapping.Policy{}.SessionToEPS(tableOf(t, subscriberBearers...), s)
			of(c, err).fails(t, tt.kind)
		})
	}
	s := internetSession()
	c, _, err := mapping.Policy{}.SessionToEPS(tableOf(t), s)
	of(c, err).fails(t, mapping.ErrUnmappable)
	s.Flows = s.Flows[1:]
	c, _, err = mapping.Policy{}.SessionToEPS(tableOf(t, subscriberBearers...), s)
	of(c, err).fails(t, codec.ErrInvalid)
	s.ID = 3
	_, left, err := mapping.Policy{}.AssignEBIs(fullTable(t, nil), s)
	of(left, err).fails(t, mapping.ErrNoEBI)
}

func TestSharedDedicatedBearerHasTheHighestQoS(t *testing.T) {
	table := tableOf(t, subscriberBearers[0], mapping.Bearer{EBI: 6, Session: 1, Flows: mapping.QFIs(3, 4, 5)}, mapping.Bearer{EBI: 7, Session: 1, Flows: mapping.QFIs(6)})
	s := internetSession(plainFlow(3, 8), plainFlow(4, 6), plainFlow(5, 7), plainFlow(6, 130), plainFlow(7, 9))
	c, left, err := mapping.Policy{}.SessionToEPS(table, s)
	of(c.Bearers, err).is(t, []mapping.EPSBearer{plainBearer(5, 9), plainBearer(6, 6)})
	same(t, mapping.QFIs(6, 7), left)
}

func TestSessionTo5GS(t *testing.T) {
	c := mapping.Connection{Type: gtpv2.PDNTypeIPv4, LinkedEBI: 6, Bearers: []mapping.EPSBearer{plainBearer(8, 130), {EBI: 7, QoS: voiceBearer}, plainBearer(6, 5)}}
	table := tableOf(t)
	s, left, err := mapping.Policy{}.SessionTo5GS(table, 2, c)
	want := imsSession()
	want.Flows[1].QFI = 2
	of(s, err).is(t, want)
	same(t, mapping.EBIs(8), left)
	entered := tableOf(t, subscriberBearers[1], mapping.Bearer{EBI: 7, Session: 2, Flows: mapping.QFIs(2), ARP: voiceARP})
	same(t, entered, table)

	for linked, kind := range map[mapping.EBI]error{6: codec.ErrInvalid, 8: mapping.ErrUnmappable, 9: codec.ErrInvalid} {
		c.LinkedEBI = linked
		s, _, err = mapping.Policy{}.SessionTo5GS(table, 3, c)
		of(s, err).fails(t, kind)
		same(t, entered, table)
	}
}

func TestConnectionInverts(t *testing.T) {
	p := mapping.Policy{KeepOperatorValues: true, EthernetPDN: true}
	forSeeded(func(r *rand.Rand) {
		c := mapping.Connection{Type: gtpv2.PDNType(1 + r.IntN(5)), AMBR: randomRates(r), LinkedEBI: mapping.EBI(1 + r.IntN(15))}
		for ebi := mapping.EBI(1); ebi <= 15; ebi++ {
			if ebi == c.LinkedEBI {
				c.Bearers = append(c.Bearers, plainBearer(ebi, mapping.QCI(5+r.IntN(5))))
			} else if c.Type != gtpv2.PDNTypeNonIP && r.IntN(4) == 0 {
				c.Bearers = append(c.Bearers, mapping.EPSBearer{EBI: ebi, QoS: randomBearerQoS(r)})
			}
		}
		var table mapping.BearerTable
		s, _, err := p.SessionTo5GS(&table, 1, c)
		same(t, c, movesToEPS(t, p, &table, of(s, err).must(t), 0))
	})
}

// The numbers are those of NGAP's enumeration and of TS 29.274 table 8.34-1.
func TestSessionTypes(t *testing.T) {
	for session, pdn := range []gtpv2.PDNType{1, 2, 3, 4, 4} {
		of(mapping.Policy{}.SessionTypeToEPS(ngap.PDUSessionType(session))).is(t, pdn)
		of(mapping.SessionTypeTo5GS(pdn, session == 3)).is(t, ngap.PDUSessionType(session))
	}
	of(mapping.Policy{EthernetPDN: true, IPOnly: true}.SessionTypeToEPS(3)).is(t, 5)
	of(mapping.SessionTypeTo5GS(5, false)).is(t, 3)
	of(mapping.Policy{IPOnly: true}.SessionTypeToEPS(3)).fails(t, mapping.ErrUnmappable)
	of(mapping.Policy{EthernetPDN: true, IPOnly: true}.SessionTypeToEPS(4)).fails(t, mapping.ErrUnmappable)
	of(mapping.SessionTypeTo5GS(0, false)).fails(t, mapping.ErrUnmappable)
}

func TestStoredForm(t *testing.T) {
	type stored struct {
		Session mapping.Session
		Bearers mapping.BearerTable
	}
	const text = `{"Session":{"id":1,"type":"ipv4v6","sscMode":1,"ambr":{"uplink":200000000,"downlink":1000000000},"defaultQFI":1,"flows":[` +
		`{"qfi":2,"qos":{"fiveQI":8,"arp":{"priority":9,"preemptable":true}}},{"qfi":1,"qos":{"fiveQI":9,"arp":{"priority":9,"preemptable":true}}}]},` +
		`"Bearers":[{"ebi":5,"session":1,"flows":[1,2],"default":true,"arp":{"priority":9,"preemptable":true}}]}`
	want := stored{internetSession(), *tableOf(t, subscriberBearers[0])}
	same(t, text, string(of(json.Marshal(want)).must(t)))
	var got stored
	err := json.Unmarshal([]byte(text), &got)
	of(got, err).is(t, want)
	of(0, json.Unmarshal([]byte(`[64]`), new(mapping.QFISet))).fails(t, codec.ErrInvalid)
}
