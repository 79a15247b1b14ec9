package follow

import (
	"errors"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/interwork/interwork/ident"
)

// An identity is one of the values by which a UE can be asked for.
type identity struct {
	kind   identityKind
	number uint64
}

type identityKind uint8

const (
	imsiIdentity identityKind = iota
	imeiIdentity
	msisdnIdentity
	gutiIdentity
	stmsiIdentity
	tmsiIdentity
	addressIdentity
	amfIdentity
	ranIdentity
	mmeIdentity
	enbIdentity
	teidIdentity
	seidIdentity
)

// digits turns up to 18 of them into a number that keeps their count, and anything else into 0.
func digits(text string) uint64 {
	number, err := strconv.ParseUint("1"+text, 10, 64)
	if err != nil || text == "" {
		return 0
	}
	return number
}

// imei leaves out the check digit or software version, which not every message has.
func imei(text string) identity {
	const tacAndSerial = 14
	return identity{imeiIdentity, digits(text[:min(len(text), tacAndSerial)])}
}

func (d *digest) equipment(text string) {
	if text != "" {
		d.mei = text
		d.identities = append(d.identities, imei(text))
	}
}

func ofGUTI(g ident.GUTI) identity { return identity{gutiIdentity, hashOf([]byte(g.String()))} }

func ofSTMSI(code uint8, tmsi uint32) identity {
	return identity{stmsiIdentity, uint64(code)<<32 | uint64(tmsi)}
}

func ofAddress(a netip.Addr) identity {
	return identity{addressIdentity, hashOf(addressKey(a.Unmap()).node.AsSlice())}
}

// A Selector names a UE by any of its identities.
type Selector struct{ wanted []identity }

var numberPrefixes = map[string]identityKind{
	"amf-ue-ngap-id": amfIdentity, "ran-ue-ngap-id": ranIdentity, "mme-ue-s1ap-id": mmeIdentity, "enb-ue-s1ap-id": enbIdentity,
	"tmsi": tmsiIdentity, "m-tmsi": tmsiIdentity, "5g-tmsi": tmsiIdentity, "teid": teidIdentity, "seid": seidIdentity,
}

// ParseSelector reads an identity as docs/captures.md lists them.
func ParseSelector(text string) (Selector, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	wanted := structuredIdentity(text)
	if wanted == nil {
		wanted = numericIdentity(text)
	}
	if wanted == nil {
		return Selector{}, errors.New("not an IMSI, IMEI, MSISDN, GUTI, 5G-GUTI, S-TMSI, IP address, UE ID, TEID or SEID")
	}
	return Selector{wanted}, nil
}

func structuredIdentity(text string) []identity {
	if g, err := ident.ParseGUTI5G(text); err == nil {
		group := uint16(g.AMFRegionID)<<8 | g.AMFSetID>>2
		text = ident.GUTI{PLMN: g.PLMN, MMEGroupID: group, MMECode: mmeCode(g.AMFSetID, g.AMFPointer), TMSI: g.TMSI}.String()
	}
	if g, err := ident.ParseGUTI(text); err == nil {
		return []identity{ofGUTI(g), ofSTMSI(g.MMECode, g.TMSI)}
	}
	if s, err := ident.ParseSTMSI5G(text); err == nil {
		return []identity{ofSTMSI(mmeCode(s.AMFSetID, s.AMFPointer), s.TMSI)}
	}
	if s, err := ident.ParseSTMSI(text); err == nil {
		return []identity{ofSTMSI(s.MMECode, s.TMSI)}
	}
	if a, err := netip.ParseAddr(text); err == nil {
		return []identity{ofAddress(a)}
	}
	return nil
}

// numericIdentity reads a number, with or without a word that says of what.
func numericIdentity(text string) []identity {
	const imeiDigits = 14
	cut := strings.LastIndexAny(text, "-=: ")
	prefix, value := text[:max(cut, 0)], strings.TrimPrefix(text[cut+1:], "+")
	var found []identity
	if n := digits(value); n != 0 {
		if prefix == "" || prefix == "imsi" || prefix == "supi" {
			found = append(found, identity{imsiIdentity, n})
		}
		if prefix == "" || prefix == "msisdn" {
			found = append(found, identity{msisdnIdentity, n})
		}
		if slices.Contains([]string{"", "imei", "imeisv", "mei"}, prefix) && len(value) >= imeiDigits {
			found = append(found, imei(value))
		}
	}
	hex, isHex := strings.CutPrefix(value, "0x")
	number, err := strconv.ParseUint(value, 10, 64)
	if isHex || err != nil {
		isHex = true
		number, err = strconv.ParseUint(hex, 16, 64)
	}
	for name, kind := range numberPrefixes {
		// Without a word, a decimal number is none of the values that are printed in hex.
		printedInHex := kind == teidIdentity || kind == seidIdentity
		if err == nil && (prefix == name || prefix == "" && (isHex || !printedInHex)) {
			found = append(found, identity{kind, number})
		}
	}
	return found
}

// A selection remembers which UEs are one, and which of them have a wanted
// identity, even after the Tracker has forgotten them. A nil selection does nothing.
type selection struct {
	wanted   []identity
	parents  []int
	selected []bool
	byIMSI   map[ident.IMSI]int
}

// Select makes the Tracker look out for the UEs that any of the selectors names. Call it before Feed.
func (t *Tracker) Select(selectors ...Selector) {
	t.selection = &selection{byIMSI: map[ident.IMSI]int{}}
	t.selection.add() // serials count from 1
	for _, s := range selectors {
		t.selection.wanted = append(t.selection.wanted, s.wanted...)
	}
}

// Selected reports whether the UE with that serial is one that Select asked for. The answer is final after Close.
func (t *Tracker) Selected(serial int) bool { return t.selection.selected[t.selection.root(serial)] }

func (s *selection) add() {
	if s != nil {
		s.parents, s.selected = append(s.parents, len(s.parents)), append(s.selected, false)
	}
}

func (s *selection) root(serial int) int {
	for s.parents[serial] != serial {
		s.parents[serial] = s.parents[s.parents[serial]]
		serial = s.parents[serial]
	}
	return serial
}

func (s *selection) join(a, b int) {
	if s != nil {
		a, b = s.root(a), s.root(b)
		s.parents[b] = a
		s.selected[a] = s.selected[a] || s.selected[b]
	}
}

func (s *selection) noteOne(u *UE, id identity) {
	if s != nil && slices.Contains(s.wanted, id) {
		s.selected[s.root(u.Serial)] = true
	}
}

func (s *selection) noteIMSI(u *UE) {
	if s == nil || !u.IMSI.IsValid() {
		return
	}
	if first, ok := s.byIMSI[u.IMSI]; ok {
		s.join(first, u.Serial)
		return
	}
	s.byIMSI[u.IMSI] = u.Serial
	s.noteOne(u, identity{imsiIdentity, digits(u.IMSI.String())})
}

func (s *selection) note(u *UE, d *digest) {
	if s == nil {
		return
	}
	s.noteIMSI(u)
	if d.guti.IsValid() {
		s.noteOne(u, ofGUTI(d.guti))
	}
	for _, id := range d.identities {
		s.noteOne(u, id)
	}
	for _, m := range d.mentions {
		switch m.key.kind {
		case ueAddress:
			s.noteOne(u, ofAddress(m.key.node))
		case pfcpSession:
			s.noteOne(u, identity{seidIdentity, m.key.number})
		default:
			s.noteOne(u, identity{teidIdentity, m.key.number})
		}
	}
}
