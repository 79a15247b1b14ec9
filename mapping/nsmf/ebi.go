package nsmf

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/mapping"
)

// AssignEBIs is an SMF's request to the AMF for EBIs: the EBI Assignment of TS 29.518
// (TS 23.502 4.11.1.4.1 steps 2 and 7). The AMF calls [mapping.Policy.GrantEBIs].
type AssignEBIs mapping.EBIRequest

// maxARPs is how many flows a session can have.
const maxARPs = 64

// Request returns an AssignEbiData.
func (a AssignEBIs) Request() (Request, error) {
	var w writer
	w.session("pduSessionId", a.Session)
	w.arps("arpList", a.ARPs)
	w.ebis("releasedEbiList", a.Released)
	return w.request(EBIAssignment)
}

func readAssignEBIs(root object) AssignEBIs {
	return AssignEBIs{
		Session:  root.need("pduSessionId").session(),
		ARPs:     list(root.get("arpList"), maxARPs, value.arp),
		Released: root.get("releasedEbiList").ebis(),
	}
}

// Respond returns an AssignedEbiData.
func (AssignEBIs) Respond(assignment mapping.EBIAssignment) (Response, error) {
	var w writer
	w.session("pduSessionId", assignment.Session)
	w.assigned("assignedEbiList", assignment.Assigned)
	w.arps("failedArpList", assignment.Failed)
	w.ebis("releasedEbiList", assignment.Released)
	return w.response(EBIAssignment)
}

// Result reads the AMF's response, for [mapping.Policy.TakeEBIs].
func (AssignEBIs) Result(response Response) (mapping.EBIAssignment, error) {
	return result(EBIAssignment, response, func(root object) mapping.EBIAssignment {
		return mapping.EBIAssignment{
			Session:  root.need("pduSessionId").session(),
			Assigned: root.get("assignedEbiList").assigned(),
			Failed:   list(root.get("failedArpList"), maxARPs, value.arp),
			Released: root.get("releasedEbiList").ebis(),
		}
	})
}

// RevokeEBIs takes back EBIs that the AMF has given to another session: Update SM Context
// (TS 23.502 4.11.1.4.1 step 3). The SMF calls [mapping.BearerTable.Remove] for each.
type RevokeEBIs struct {
	Session mapping.SessionID
	EBIs    mapping.EBISet
}

// Request returns an SmContextUpdateData.
func (r RevokeEBIs) Request() (Request, error) {
	var w writer
	if r.EBIs == 0 {
		w.fail("revokeEbiList", codec.ErrMissing, "there is no EBI")
	}
	w.ebis("revokeEbiList", r.EBIs)
	return w.request(UpdateSMContext)
}

// Respond returns an SmContextUpdatedData with the EBIs that the session no longer has, which
// are all of them if it has lost its default bearer. Merge in the N1 and N2 parts that
// tell the UE and the RAN.
func (RevokeEBIs) Respond(released mapping.EBISet) (Response, error) {
	var w writer
	w.ebis("releaseEbiList", released)
	return w.response(UpdateSMContext)
}

// Result reads the SMF's response, and returns the EBIs that it says are free.
func (RevokeEBIs) Result(response Response) (mapping.EBISet, error) {
	return result(UpdateSMContext, response, func(root object) mapping.EBISet {
		return root.get("releaseEbiList").ebis()
	})
}

func (w *writer) arps(name string, arps []mapping.ARP) {
	items := make([]ARP, len(arps))
	for i, a := range arps {
		items[i] = ARP(a)
	}
	putList(w, name, items)
}

// assigned writes an array of EbiArpMapping, even an empty one.
func (w *writer) assigned(name string, bearers []mapping.AssignedEBI) {
	items := make([]writer, len(bearers))
	for i, b := range bearers {
		if b.EBI < 1 || b.EBI > maxBearers {
			w.fail(name, codec.ErrInvalid, "EBI %d: want 1 to %d", b.EBI, maxBearers)
		}
		put(&items[i], "epsBearerId", int(b.EBI))
		put(&items[i], "arp", ARP(b.ARP))
	}
	put(w, name, items)
}

func (v value) assigned() []mapping.AssignedEBI {
	var seen mapping.EBISet
	return list(v, maxBearers, func(item value) mapping.AssignedEBI {
		o := item.object()
		id := o.need("epsBearerId")
		ebi := id.ebi()
		if seen.Has(ebi) {
			id.fail(codec.ErrRepeated, "EBI %d", ebi)
		}
		seen |= mapping.EBIs(ebi)
		return mapping.AssignedEBI{EBI: ebi, ARP: o.need("arp").arp()}
	})
}
