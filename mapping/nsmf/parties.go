package nsmf

import (
	"cmp"
	"errors"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
)

// This file has the members that name the AMF and the UE.

// AMF tells an SMF which AMF serves the UE. A field that is zero is not written, and is
// then the caller's to merge in.
type AMF struct {
	// ID is servingNfId: the AMF's instance, as a UUID.
	ID    string
	GUAMI ident.GUAMI
	// Serving is servingNetwork. The zero value stands for the GUAMI's PLMN.
	Serving ident.PLMN
	// StatusURI is smContextStatusUri, where the SMF reports the end of the SM context.
	StatusURI string
}

func (w *writer) amf(a AMF) {
	if a.ID != "" && !isUUID(a.ID) {
		w.fail("servingNfId", codec.ErrInvalid, "%s: want a UUID", quote(a.ID))
	}
	putIfSet(w, "servingNfId", a.ID)
	putIfSet(w, "guami", GUAMI(a.GUAMI))
	putIfSet(w, "servingNetwork", PLMN(cmp.Or(a.Serving, a.GUAMI.PLMN)))
	putIfSet(w, "smContextStatusUri", a.StatusURI)
}

func isUUID(s string) bool {
	shape := strings.Map(func(r rune) rune {
		if strings.ContainsRune("0123456789abcdefABCDEF", r) {
			return '0'
		}
		return r
	}, s)
	return shape == "00000000-0000-0000-0000-000000000000"
}

func readAMF(root object) AMF {
	a := AMF{
		ID:        root.get("servingNfId").string(),
		GUAMI:     root.get("guami").guami(),
		Serving:   root.get("servingNetwork").plmn(),
		StatusURI: root.get("smContextStatusUri").string(),
	}
	if a.Serving == a.GUAMI.PLMN {
		a.Serving = ident.PLMN{}
	}
	return a
}

// needCreateMembers checks those that the schema of SmContextCreateData requires.
func needCreateMembers(root object) {
	root.need("servingNetwork")
	for _, name := range [...]string{"servingNfId", "anType", "smContextStatusUri"} {
		if v := root.need(name); v.string() == "" {
			v.fail(codec.ErrMissing, "the string is empty")
		}
	}
}

// subscriber leaves out an MEI or MSISDN that has no form here, as one from an MME may
// not, since the session can move without them. It fails if that leaves the UE no name.
func (w *writer) subscriber(u *n26.Subscriber) {
	pei, err := FormatPEI(u.MEI)
	if !u.IMSI.IsValid() || u.Unauthenticated {
		w.check("pei", err)
	}
	gpsi, _ := FormatGPSI(u.MSISDN)
	putIfSet(w, "supi", FormatSUPI(u.IMSI))
	putIfSet(w, "unauthenticatedSupi", u.Unauthenticated && u.IMSI.IsValid())
	putIfSet(w, "pei", pei)
	putIfSet(w, "gpsi", gpsi)
}

// readSubscriber leaves zero the identities that EPS has no form for. The schemas allow any string.
func readSubscriber(root object) (u n26.Subscriber) {
	if supi := root.get("supi"); supi.present() {
		var err error
		if u.IMSI, err = ParseSUPI(supi.string()); !errors.Is(err, mapping.ErrUnmappable) {
			supi.check(err)
		}
	}
	u.Unauthenticated = root.get("unauthenticatedSupi").bool()
	u.MEI, _ = ParsePEI(root.get("pei").string())
	u.MSISDN, _ = ParseGPSI(root.get("gpsi").string())
	return u
}
