package asn1

import "strings"

// GoName drops the hyphens of an ASN.1 name and capitalises each word.
func GoName(name string) string {
	if name == "ECGI-List" {
		// S1AP has an ECGIList too. This one is used only for aggressor cells.
		return "AggressorECGIList"
	}
	var b strings.Builder
	for word := range strings.SplitSeq(name, "-") {
		switch word {
		case "id", "ue", "nas", "pdu", "eps", "5gs", "5gc", "epc", "nr", "ng", "ran", "rrc", "lte", "utran", "eutran", "geran",
			"eutra", "ngran", "amf", "mme", "plmn", "tai", "tac", "qci", "cs", "ps", "ul", "dl", "ims", "rat", "cn", "ho", "mbs", "csg":
			b.WriteString(strings.ToUpper(word))
		case "fivegs":
			b.WriteString("FiveGS")
		case "intra5gs", "intralte":
			b.WriteString("Intra" + strings.ToUpper(word[len("intra"):]))
		case "ltetoutran", "ltetogeran", "utrantolte", "gerantolte":
			from, to, _ := strings.Cut(word, "to")
			b.WriteString(strings.ToUpper(from) + "To" + strings.ToUpper(to))
		case "ipv4", "ipv6", "ipv4v6":
			b.WriteString("IP" + word[2:])
		default:
			b.WriteString(strings.ToUpper(word[:1]) + word[1:])
		}
	}
	return b.String()
}
