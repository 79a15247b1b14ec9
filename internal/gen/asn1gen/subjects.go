package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/interwork/interwork/internal/gen/asn1"
)

// subjects assigns a type to the file of the first subject that has a phrase in
// its name. A phrase is one or more whole words, run together in lower case.
var subjects = []struct{ file, phrases string }{
	{"ambient_iot", "aiot aiotf inventory commandrequest commandresponse commandfailure reader device"},
	{"broadcast", "mbs broadcastsession broadcasttransport multicast distribution mrb mbsfn mbms"},
	{"path_switch", "pathswitch switched psreq psack psfail"},
	{"handover", "handover horeq horqd hocmd hoack"},
	{"handover_containers", "statustransfer transparentcontainer target source forwarding lastvisited history daps count"},
	{"warning", "warning pws emergencyarea broadcast cancelled completedcell kill writereplace"},
	{"trace", "mdt mdtplmn trace qmc qoe measurement meas sensor bluetooth wlan logged logging m1 m3 m4 m5 m6 m7 m8 m9"},
	{"son", "son intersystem rim xn x2 rlf configurationtransfer"},
	{"session_setup", "pdusessionsetup pdusessionfailedtosetup"},
	{"session", "pdusession erab"},
	{"qos", "qos bitrate fiveqi 5qi qci priority emption tsc pduset packet drb"},
	{"transport", "tnl uptnl tunnel gtp transportlayer endpoint"},
	{"context", "context uecapability radiocapability rrc uengap ues1ap connection"},
	{"paging", "paging drx edrx"},
	{"nas", "nas initialue nrppa lppa cdma"},
	{"interface", "setup reset configurationupdate overload errorindication cause criticality private served supported statusindication"},
	{"security", "security algorithm protection nexthop"},
	{"sidelink", "v2x nrv2x ltev2x a2x prose pc5 sidelink aerial"},
	{"timing", "timing clock timesync tss periodicity burst"},
	{"slices", "nssai slice npn snpn"},
	{"nodes", "global amfpointer amfregion amfset mmecode mmegroup gnbid enbid guami gummei nodename amfname"},
	{"location", "location area tai tac cell cgi ecgi plmn eplmn bplmn lac lai rac"},
}

func subjectOf(t *asn1.Type) string {
	if t.Contained != nil {
		t = t.Contained
	}
	owner, _, _ := strings.Cut(t.Name, ".")
	// PDUSessionResourceSetup and PDUSessionSetup are one subject.
	words := slices.DeleteFunc(wordsOf(owner), func(word string) bool { return word == "resource" })
	for _, s := range subjects {
		for phrase := range strings.FieldsSeq(s.phrases) {
			if hasPhrase(words, phrase) {
				return s.file
			}
		}
	}
	return "general"
}

var oneWord = regexp.MustCompile(`[A-Z][a-z]+|[A-Z]+|[a-z]+|[0-9]+`)

// wordsOf splits an ASN.1 name at hyphens, digits and changes of case, into words in lower case.
func wordsOf(name string) []string {
	words := oneWord.FindAllString(capitalised.ReplaceAllString(name, "-$0"), -1)
	for i, word := range words {
		words[i] = strings.ToLower(word)
	}
	return words
}

// hasPhrase reports whether some neighbouring words spell the phrase, or its plural.
func hasPhrase(words []string, phrase string) bool {
	for first := range words {
		var joined string
		for _, word := range words[first:] {
			joined += word
			if joined == phrase || joined == phrase+"s" {
				return true
			}
		}
	}
	return false
}
