package nsmf

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// RANNode is a GlobalRanNodeId of a gNB, ng-eNB or eNB, such as
// {"plmnId":{...},"gNbId":{"bitLength":22,"gNBValue":"000101"}}. It has a target's Kind,
// PLMN, ID and IDBits, and converts as [GUAMI] does.
type RANNode mapping.Target

// Target is an NgRanTargetId of TS 29.518: {"ranNodeId":{...},"tai":{...}}. It converts as
// [GUAMI] does.
type Target mapping.Target

const shortestGNBID, longestGNBID = 22, 32

// An enbForm is one way in which TS 29.571 writes the ID of an eNB or ng-eNB.
type enbForm struct {
	kind   mapping.TargetKind
	bits   uint8
	member string
	prefix string
}

func enbForms() [7]enbForm {
	return [...]enbForm{
		{mapping.TargetNgENB, mapping.MacroENBBits, "ngeNbId", "MacroNGeNB-"},
		{mapping.TargetNgENB, mapping.LongMacroENBBits, "ngeNbId", "LMacroNGeNB-"},
		{mapping.TargetNgENB, mapping.ShortMacroENBBits, "ngeNbId", "SMacroNGeNB-"},
		{mapping.TargetENB, mapping.MacroENBBits, "eNbId", "MacroeNB-"},
		{mapping.TargetENB, mapping.LongMacroENBBits, "eNbId", "LMacroeNB-"},
		{mapping.TargetENB, mapping.ShortMacroENBBits, "eNbId", "SMacroeNB-"},
		{mapping.TargetENB, mapping.HomeENBBits, "eNbId", "HomeeNB-"},
	}
}

// nibbles is how many hex digits an ID has. The padding is on the left, unlike NGAP's.
func nibbles(bits uint8) int { return (int(bits) + 3) / 4 }

// MarshalJSON implements json.Marshaler.
func (n RANNode) MarshalJSON() ([]byte, error) {
	if n.ID>>n.IDBits != 0 {
		return unwritable("the ID %#x has more than %d bits", n.ID, n.IDBits)
	}
	digits := fmt.Sprintf("%0*x", nibbles(n.IDBits), n.ID)
	if n.Kind == mapping.TargetGNB && n.IDBits >= shortestGNBID && n.IDBits <= longestGNBID {
		var id writer
		put(&id, "bitLength", int(n.IDBits))
		put(&id, "gNBValue", digits)
		return inPLMN(n.PLMN, "gNbId", &id)
	}
	for _, form := range enbForms() {
		if form.kind == n.Kind && form.bits == n.IDBits {
			return inPLMN(n.PLMN, form.member, form.prefix+digits)
		}
	}
	return unwritable("a node of kind %v with an ID of %d bits", n.Kind, n.IDBits)
}

// UnmarshalJSON implements json.Unmarshaler. A node of non-3GPP access is [mapping.ErrUnmappable].
func (n *RANNode) UnmarshalJSON(text []byte) error {
	return unmarshal((*mapping.Target)(n), "GlobalRanNodeId", text, value.ranNode)
}

func (v value) ranNode() (node mapping.Target) {
	o := v.object()
	plmn := o.need("plmnId").plmn()
	found := 0
	for _, name := range [...]string{"gNbId", "ngeNbId", "eNbId", "n3IwfId", "wagfId", "tngfId"} {
		id := o.get(name)
		if !id.present() {
			continue
		}
		found++
		switch {
		case found > 1:
			id.fail(codec.ErrRepeated, "the node has another ID too")
		case name == "gNbId":
			node = id.gnbID()
		case name == "ngeNbId" || name == "eNbId":
			node = id.enbID(name)
		default:
			id.fail(mapping.ErrUnmappable, "a node of non-3GPP access")
		}
	}
	if found == 0 {
		v.fail(codec.ErrMissing, "gNbId, ngeNbId or eNbId")
	}
	node.PLMN = plmn
	return node
}

func (v value) gnbID() mapping.Target {
	o := v.object()
	bits, digits := o.need("bitLength").number(shortestGNBID, longestGNBID), o.need("gNBValue")
	id := digits.hex(6, 8)
	if id>>bits != 0 {
		digits.want("an ID of " + strconv.Itoa(bits) + " bits")
	}
	return mapping.Target{Kind: mapping.TargetGNB, ID: id, IDBits: uint8(bits)}
}

func (v value) enbID(member string) mapping.Target {
	text := v.string()
	for _, form := range enbForms() {
		digits, hasPrefix := strings.CutPrefix(text, form.prefix)
		if !hasPrefix || form.member != member {
			continue
		}
		id, err := strconv.ParseUint(digits, 16, int(form.bits))
		if err != nil || len(digits) != nibbles(form.bits) {
			v.want(fmt.Sprintf("an ID of %d bits, in %d hex digits", form.bits, nibbles(form.bits)))
		}
		return mapping.Target{Kind: form.kind, ID: uint32(id), IDBits: form.bits}
	}
	v.want("the kind of node, a hyphen and hex digits")
	return mapping.Target{}
}

// MarshalJSON implements json.Marshaler.
func (t Target) MarshalJSON() ([]byte, error) {
	var w writer
	put(&w, "ranNodeId", RANNode(t))
	if tai, ok := mapping.Target(t).TAI5G(); ok {
		put(&w, "tai", TAI5G(tai))
	} else if tai, ok := mapping.Target(t).TAI(); ok {
		put(&w, "tai", TAI(tai))
	} else {
		w.fail("tai", codec.ErrInvalid, "area code %#x does not suit a target of kind %v", t.AreaCode, t.Kind)
	}
	return w.MarshalJSON()
}

// UnmarshalJSON implements json.Unmarshaler.
func (t *Target) UnmarshalJSON(text []byte) error {
	return unmarshal((*mapping.Target)(t), "NgRanTargetId", text, value.target)
}

func (v value) target() mapping.Target {
	o := v.object()
	target := o.need("ranNodeId").ranNode()
	if target.Kind == mapping.TargetENB {
		tai := o.need("tai").tai()
		target.SelectedPLMN, target.AreaCode = tai.PLMN, uint32(tai.TAC)
	} else {
		tai := o.need("tai").tai5G()
		target.SelectedPLMN, target.AreaCode = tai.PLMN, tai.TAC
	}
	if target.SelectedPLMN == target.PLMN {
		target.SelectedPLMN = ident.PLMN{}
	}
	return target
}
