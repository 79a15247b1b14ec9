package main

import (
	"fmt"
	"regexp"
)

// protocol is what the schema does not say. The templates read it.
type protocol struct {
	Package, Name string
	Specification string
	Number        string // of the specification
	SchemaFile    string // in spec/asn1 of the reference folder
	// CoreID and RANID are the Go names of the UE's two IDs, and IDs that of the CHOICE of them.
	CoreID, RANID, IDs string
}

func protocolNamed(name string) (protocol, error) {
	switch name {
	case "ngap":
		return protocol{name, "NGAP", "TS 38.413 V19.2.0", "TS 38.413", "38413-j20.asn", "AMFUENGAPID", "RANUENGAPID", "UENGAPIDs"}, nil
	case "s1ap":
		return protocol{name, "S1AP", "TS 36.413 V19.1.0", "TS 36.413", "36413-j10.asn", "MMEUES1APID", "ENBUES1APID", "UES1APIDs"}, nil
	}
	return protocol{}, fmt.Errorf("package %q, want ngap or s1ap", name)
}

// travelsAlone matches the types that other protocols, or this one's plain
// OCTET STRINGs, carry encoded on their own.
var travelsAlone = regexp.MustCompile(`(Transfer|Container|RestrictionList)$|^LastVisited.*CellInformation$|^(Cause|TargetID|MDTConfiguration(NR|EUTRA)?)$`)
