package n26

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

// sameNetwork compares two APNs by their Network Identifiers, which have no case.
func sameNetwork(a, b gtpv2.APN) bool {
	return strings.EqualFold(networkOfAPN(a), networkOfAPN(b))
}

// networkOfAPN leaves out the Operator Identifier, which is three labels of which the last
// is "gprs" (TS 23.003 9.1).
func networkOfAPN(apn gtpv2.APN) string {
	const operatorLabels = 3
	labels := strings.Split(string(apn), ".")
	if n := len(labels); n > operatorLabels && strings.EqualFold(labels[n-1], "gprs") {
		labels = labels[:n-operatorLabels]
	}
	return strings.Join(labels, ".")
}

// fullAPN gives an APN the Operator Identifier that TS 29.274 8.6 asks for, unless it has one.
// That is of the PLMN in the PGW's name, or else of anchor. With neither the APN stays as it is.
func fullAPN(apn gtpv2.APN, pgw gtpv2.FQDN, anchor ident.PLMN) gtpv2.APN {
	plmn := cmp.Or(plmnInName(pgw), anchor)
	if apn == "" || networkOfAPN(apn) != string(apn) || !plmn.IsValid() {
		return apn
	}
	return gtpv2.APN(fmt.Sprintf("%s.mnc%03s.mcc%s.gprs", apn, plmn.MNC(), plmn.MCC()))
}

// plmnInName reads a name that ends as "mnc012.mcc345.3gppnetwork.org" (TS 23.003 19.2), and
// gives zero for any other.
func plmnInName(name gtpv2.FQDN) ident.PLMN {
	rest, ok := strings.CutSuffix(strings.ToLower(string(name)), ".3gppnetwork.org")
	if !ok {
		return ident.PLMN{}
	}
	labels := strings.Split(rest, ".")
	if len(labels) < 2 {
		return ident.PLMN{}
	}
	mnc := strings.TrimPrefix(labels[len(labels)-2], "mnc")
	mcc := strings.TrimPrefix(labels[len(labels)-1], "mcc")
	plmn, err := ident.NewPLMN(mcc, mnc)
	if err != nil {
		return ident.PLMN{}
	}
	return plmn
}

// homePLMN gives zero unless the subscriber is of the serving PLMN or an equivalent one, since
// an IMSI does not say how long its MNC is.
func (u *Subscriber) homePLMN(serving ident.PLMN) ident.PLMN {
	if u.IMSI.HasPLMN(serving) {
		return serving
	}
	if i := slices.IndexFunc(u.Restrictions.Equivalent, u.IMSI.HasPLMN); i >= 0 {
		return u.Restrictions.Equivalent[i]
	}
	return ident.PLMN{}
}

// fullAPN knows where the session is anchored.
func (a AMF) fullAPN(ue *AMFContext, id mapping.SessionID, c *PDNConnection) gtpv2.APN {
	anchor := a.GUAMI.PLMN
	if i := sessionIndex(ue.Sessions, id); i >= 0 && ue.Sessions[i].HomeRouted {
		anchor = ue.homePLMN(anchor)
	}
	return fullAPN(c.APN, valueOf(c.PGWNodeName), anchor)
}

// fullAPN cannot tell where a roamer's connection is anchored, unless it is for an emergency.
func (m MME) fullAPN(ue *MMEContext, c *PDNConnection) gtpv2.APN {
	anchor := m.GUMMEI.PLMN
	if !isEmergency(c, m.EmergencyAPN) {
		anchor = ue.homePLMN(anchor)
	}
	return fullAPN(c.APN, valueOf(c.PGWNodeName), anchor)
}

func (f SMF) fullAPN(sm *SMFContext) gtpv2.APN {
	if sm.HomeRouted {
		return fullAPN(sm.DNN, sm.PGWName, ident.PLMN{})
	}
	return fullAPN(sm.DNN, sm.PGWName, f.PLMN)
}
