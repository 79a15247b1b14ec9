package pfcp

import (
	"math/big"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/interwork/interwork/internal/gen/tlvgen/model"
	"github.com/interwork/interwork/internal/test/reference"
)

// alone returns a message that holds just one IE.
func alone(t testing.TB, ie IEType, value []byte) []byte {
	t.Helper()
	m := &SessionDeletionRequest{Unknown: &Unknown{IEs: []UnknownIE{{RawIE: RawIE{Type: ie, Value: value}}}}}
	b, err := m.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// shownIEs returns the nodes of the IEs directly inside a message or grouped IE.
func shownIEs(f reference.Field) (ies []reference.Field) {
	for _, child := range f.Children {
		if len(child.Children) > 0 && child.Children[0].Name == "pfcp.ie_type" {
			ies = append(ies, child)
		} else {
			ies = append(ies, shownIEs(child)...)
		}
	}
	return ies
}

func sameNumber(a, b string) bool {
	x, xOK := new(big.Int).SetString(a, 0)
	y, yOK := new(big.Int).SetString(b, 0)
	return xOK && yOK && x.Cmp(y) == 0
}

func checkShown(t *testing.T, s sample, shown reference.Field) {
	t.Helper()
	fields, _, _ := strings.Cut(s.tshark, " ! ")
	for pair := range strings.SplitSeq(fields, "; ") {
		name, want, _ := strings.Cut(pair, "=")
		got := strings.Join(append(shown.Values("pfcp."+name), shown.Values(name)...), ",")
		if got != want && !sameNumber(got, want) {
			t.Errorf("%v: tshark shows %s as %q, want %q", s, name, got, want)
		}
	}
}

func TestValuesAgainstTshark(t *testing.T) {
	t.Parallel()
	var samples []sample
	var messages [][]byte
	for _, s := range writtenSamples() {
		if s.tshark != "" {
			samples, messages = append(samples, s), append(messages, alone(t, s.ie, mustEncodeValue(t, s.value)))
		}
	}
	for i, packet := range reference.Dissect(t, "pfcp", messages...) {
		ies := shownIEs(packet)
		if len(ies) != 1 || packet.Malformed() && !samples[i].confusesTshark() {
			t.Errorf("%v: tshark finds %d IEs, malformed: %v", samples[i], len(ies), packet.Malformed())
			continue
		}
		checkShown(t, samples[i], ies[0])
	}
}

func (s sample) confusesTshark() bool { return strings.Contains(s.tshark, " ! ") }

// letters keeps the letters and digits of s, in lower case.
func letters(s string) string {
	return strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' || r >= '0' && r <= '9' {
			return r
		}
		return -1
	}, strings.ToLower(s))
}

// flagsShown returns the names of the flags that tshark shows as set.
func flagsShown(ie reference.Field) (names []string) {
	for _, f := range ie.Children {
		if _, name, isBits := strings.Cut(f.ShowName, " = "); isBits && f.Show == "1" && !strings.Contains(f.Name, "spare") {
			names = append(names, name)
		}
	}
	return names
}

func TestFlagsAgainstTshark(t *testing.T) {
	t.Parallel()
	theirName := map[string]string{
		"TSN": "TSCU", "MTAI": "MAI", "DLPD": "DL", "ULPD": "UL", "RPPD": "RP", // of earlier releases
		"MTE": "MTE N4", "TEBUR": "TEMUR", "ETHI": "IMSIF", "PARPS": "PARPBS", "IQFISN": "IQFIS", "PSUPRM": "MBSN4", "EPPPI": "EPPI", // slips of its own
	}
	flags := flagSamples(t)
	var messages [][]byte
	for _, f := range flags {
		messages = append(messages, alone(t, f.ie, mustEncodeValue(t, f.value)))
	}
	known := 0
	for i, packet := range reference.Dissect(t, "pfcp", messages...) {
		f, shown := flags[i], flagsShown(shownIEs(packet)[0])
		if len(shown) == 0 {
			continue
		}
		known++
		name, _, _ := strings.Cut(strings.ReplaceAll(shown[0], "(", ":"), ":")
		if name = letters(name); len(shown) > 1 || name != letters(f.name) && name != letters(theirName[f.name]) {
			t.Errorf("%v: tshark shows %s as %q", f.ie, f.name, shown)
		}
	}
	if known < 200 {
		t.Errorf("tshark showed only %d flags of %d", known, len(flags))
	}
	t.Logf("tshark knows %d flags of %d", known, len(flags))
}

// lastTypeOfRelease17 is the last IE that tshark 4.0 knows.
const lastTypeOfRelease17 = IETypeVendorSpecificNodeReportType

func TestMessagesAgainstTshark(t *testing.T) {
	t.Parallel()
	// tshark loses its place in a message after octets that a later release added to an IE.
	f := newFiller(t, func(s sample) bool {
		switch s.ie {
		case IETypeSDFFilter, IETypeIPAddressAndPortNumberReplacement, IETypeFailedRuleID, IETypePFDContents, IETypeMBSSessionIdentifier:
			return s.tshark != "" && !s.confusesTshark()
		case IETypeRequestedQoSMonitoring:
			return s.bytes()[0] != 0
		case IETypeUPFunctionFeatures:
			return strings.Trim(s.octets[:12], "0") != ""
		}
		return !s.confusesTshark()
	})
	for i, s := range f.samples[IETypeRequestedQoSMonitoring] {
		flags := s.value.(RequestedQoSMonitoring)
		flags.Length = 1
		s.value, s.octets = flags, s.octets[:2]
		f.samples[s.ie][i] = s
	}
	tables := slices.DeleteFunc(loadTables(t).Tables, func(table *model.Table) bool { return !table.IsMessage })
	var messages [][]byte
	var wanted [][]filledIE
	for _, table := range tables {
		m, ies := f.message(table)
		b, err := m.MarshalBinary()
		if err != nil {
			t.Fatal(err)
		}
		messages, wanted = append(messages, b), append(wanted, ies)
	}
	for i, packet := range reference.Dissect(t, "pfcp", messages...) {
		t.Run(tables[i].Name, func(t *testing.T) {
			if packet.Malformed() {
				t.Error("tshark calls it malformed")
			}
			if got := packet.Find("pfcp.msg_type")[0].ShowName; !strings.Contains(letters(got), letters(tables[i].Name)) {
				t.Errorf("tshark shows %q", got)
			}
			if got := packet.Values("pfcp.seqno"); !slices.Equal(got, []string{"66051"}) {
				t.Errorf("tshark shows sequence number %v", got)
			}
			checkShownIEs(t, wanted[i], shownIEs(packet))
		})
	}
}

func checkShownIEs(t *testing.T, want []filledIE, shown []reference.Field) {
	t.Helper()
	if len(shown) != len(want) {
		t.Errorf("tshark finds %d IEs, want %d", len(shown), len(want))
	}
	for i, w := range want[:min(len(want), len(shown))] {
		if got := shown[i].Children[0].Show; got != strconv.Itoa(int(w.ie)) {
			t.Fatalf("tshark finds type %s, want %v", got, w.ie)
		}
		if shown[i].Malformed() {
			t.Errorf("%v: tshark calls it malformed", w.sample)
		}
		switch {
		case w.ie > lastTypeOfRelease17:
		case w.value == nil:
			checkShownIEs(t, w.inner, shownIEs(shown[i]))
		case w.tshark != "":
			checkShown(t, w.sample, shown[i])
		case !strings.HasSuffix(shown[i].Hex, strings.ReplaceAll(w.octets, " ", "")):
			t.Errorf("%v: tshark finds the octets %s", w.sample, shown[i].Hex)
		}
	}
}
