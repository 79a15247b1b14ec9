package main

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/interwork/interwork/internal/gen/asn1"
)

// protocol is what the schema does not say. The templates read it.
type protocol struct {
	Package, Name string
	Specification string
	Number        string // of the specification
	// CoreID and RANID are the Go names of the UE's two IDs, and IDs that of the CHOICE of them.
	CoreID, RANID, IDs string
}

func protocolNamed(name string) (protocol, error) {
	switch name {
	case "ngap":
		return protocol{name, "NGAP", "TS 38.413 V19.2.0", "TS 38.413", "AMFUENGAPID", "RANUENGAPID", "UENGAPIDs"}, nil
	case "s1ap":
		return protocol{name, "S1AP", "TS 36.413 V19.1.0", "TS 36.413", "MMEUES1APID", "ENBUES1APID", "UES1APIDs"}, nil
	}
	return protocol{}, fmt.Errorf("package %q, want ngap or s1ap", name)
}

// travelsAlone matches the types that other protocols, or this one's plain
// OCTET STRINGs, carry encoded on their own.
var travelsAlone = regexp.MustCompile(`(Transfer|Container|RestrictionList)$|^LastVisited.*CellInformation$|^(Cause|TargetID|MDTConfiguration(NR|EUTRA)?)$`)

// subjects assigns a type to the file of the first subject whose words are in its name.
var subjects = []struct{ file, words string }{
	{"ambient_iot", "aiot inventory commandre commandfailure reader device"},
	{"broadcast", "mbs broadcastsession broadcasttransport multicast distribution mrb mbsfn mbms"},
	{"path_switch", "pathswitch switched psreq psack psfail"},
	{"handover", "handover horeq horqd hocmd hoack"},
	{"handover_containers", "statustransfer transparentcontainer target source forwarding lastvisited history daps count"},
	{"warning", "warning pws emergencyarea broadcast cancelled completedcell kill writereplace"},
	{"trace", "mdt trace qmc qoe measurement meas sensor bluetooth wlan logg m1 m3 m4 m5 m6 m7 m8 m9"},
	{"son", "son intersystem rim xn x2 rlf configurationtransfer"},
	{"session_setup", "pdusessionsetup pdusessionfailedtosetup"},
	{"session", "pdusession erab"},
	{"qos", "qos bitrate 5qi qci priority emption tsc pduset packet drb"},
	{"transport", "tnl tunnel gtp transportlayer endpoint"},
	{"context", "context uecap radiocapability rrc uenga ues1a connection"},
	{"paging", "paging drx"},
	{"nas", "nas initialue nrppa lppa cdma"},
	{"interface", "setup reset configurationupdate overload errorindication cause criticality private served supported statusindication"},
	{"security", "security algorithm protection nexthop"},
	{"sidelink", "v2x a2x prose pc5 sidelink aerial"},
	{"timing", "timing clock timesync tss periodicity burst"},
	{"slices", "nssai slice npn"},
	{"nodes", "global nbid guami gummei nodename amfname"},
	{"location", "location area tai tac cell cgi plmn"},
}

func subjectOf(t *asn1.Type) string {
	if t.Contained != nil {
		t = t.Contained
	}
	owner, _, _ := strings.Cut(t.Name, ".")
	name := strings.Replace(strings.ToLower(asn1.GoName(owner)), "resource", "", 1)
	for _, s := range subjects {
		for word := range strings.FieldsSeq(s.words) {
			if strings.Contains(name, word) {
				return s.file
			}
		}
	}
	return "general"
}
