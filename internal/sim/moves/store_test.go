package moves_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"net/netip"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/security"
)

const storedFolder = "../../../testdata/stored"

var addFile = flag.String("add", "", "write the `number`ed file of stored contexts")

// A moment is a point at which the contexts are stored, and from which they go on.
type moment struct {
	name  string
	reach func(testing.TB) *network
	goOn  func(*network)
	// atAMF and atMME are the UE's bearers afterwards.
	atAMF, atMME mapping.EBISet
}

func storedMoments() []moment {
	all := mapping.EBIs(5, 6, 7)
	from5GS := func(tb testing.TB) *network { return in5GS(tb).withSRVCC() }
	fromEPS := func(tb testing.TB) *network { return inEPS(tb) }
	towardsEPS := func(tb testing.TB) *network { n := from5GS(tb); return n.complete(n.prepareHandover) }
	towards5GS := func(tb testing.TB) *network { n := inEPS(tb); return n.complete(n.prepareHandover) }
	return []moment{
		{"at rest in 5GS", from5GS, (*network).handover, 0, all},
		{"at rest in EPS", fromEPS, (*network).handover, all, 0},
		{"prepared to EPS", towardsEPS, (*network).executeHandover, 0, all},
		{"prepared to 5GS", towards5GS, (*network).executeHandover, all, 0},
	}
}

// lines gives the contexts as their owners store them.
func (c *contexts) lines(name string) []reference.Vector {
	lines := []reference.Vector{
		{Message: "AMFContext", Bytes: sure(c.AMF.MarshalBinary())},
		{Message: "MMEContext", Bytes: sure(c.MME.MarshalBinary())},
		{Message: "SGWContext", Value: sure(json.Marshal(c.SGW))},
	}
	for _, sm := range c.SMF {
		if sm.DNN != "" {
			lines = append(lines, reference.Vector{Message: "SMFContext", Value: sure(json.Marshal(sm))})
		}
	}
	for i := range lines {
		lines[i].Protocol, lines[i].Case = "n26", name
	}
	return lines
}

func loadContexts(t *testing.T, lines []reference.Vector) (c contexts) {
	t.Helper()
	for _, line := range lines {
		var err error
		switch line.Message {
		case "AMFContext":
			err = c.AMF.UnmarshalBinary(line.Bytes)
		case "MMEContext":
			err = c.MME.UnmarshalBinary(line.Bytes)
		case "SGWContext":
			err = json.Unmarshal(line.Value, &c.SGW)
		default:
			var sm n26.SMFContext
			err = json.Unmarshal(line.Value, &sm)
			c.SMF[sm.ID] = sm
		}
		if err != nil {
			t.Fatalf("%s, %s: %v", line.Case, line.Message, err)
		}
	}
	return c
}

// leaves gives each value in the lines by its path. The binary form is JSON inside.
func leaves(t *testing.T, lines []reference.Vector) map[string]any {
	found := map[string]any{}
	var walk func(path string, v any)
	walk = func(path string, v any) {
		switch v := v.(type) {
		case map[string]any:
			for key, member := range v {
				walk(path+"."+key, member)
			}
		case []any:
			for i, item := range v {
				walk(fmt.Sprintf("%s[%d]", path, i), item)
			}
		default:
			found[path] = v
		}
	}
	for i, line := range lines {
		var v any
		d := json.NewDecoder(strings.NewReader(string(line.Bytes) + string(line.Value)))
		d.UseNumber()
		if err := d.Decode(&v); err != nil {
			t.Fatal(err)
		}
		walk(fmt.Sprintf("%d:%s", i, line.Message), v)
	}
	return found
}

func TestStoredContextsOpenWholeAndGoOn(t *testing.T) {
	frozen := map[string]any{}
	for _, file := range sure(filepath.Glob(filepath.Join(storedFolder, "contexts-*.jsonl.gz"))) {
		stored := reference.Vectors(t, file, "n26")
		for _, m := range append(storedMoments(), moment{name: everyField}) {
			t.Run(filepath.Base(file)+"/"+m.name, func(t *testing.T) {
				lines := slices.DeleteFunc(slices.Clone(stored), func(v reference.Vector) bool { return v.Case != m.name })
				loaded, want := loadContexts(t, lines), leaves(t, lines)
				got := leaves(t, loaded.lines(m.name))
				maps.DeleteFunc(got, func(path string, _ any) bool { _, was := want[path]; return !was })
				equal(t, "written again", got, want)
				if maps.Copy(frozen, want); m.goOn == nil {
					return
				}
				n, fresh := m.reach(t), m.reach(t)
				n.contexts = loaded
				// Stored flags keep the length at which their release sent them.
				for i, c := range loaded.MME.PDNConnections {
					if c.Indication != nil {
						fresh.MME.PDNConnections[i].Indication.Length = c.Indication.Length
					}
				}
				for _, each := range []*network{n, fresh} {
					each.forget()
					each.complete(func() { m.goOn(each) })
				}
				equal(t, "refusals", n.refused, nil)
				equal(t, "bearers at the AMF and MME", []mapping.EBISet{bearersAtAMF(n), bearersAtMME(n)}, []mapping.EBISet{m.atAMF, m.atMME})
				equal(t, "messages, against those of contexts never stored", n.octets, fresh.octets)
			})
		}
	}
	for _, path := range slices.Sorted(maps.Keys(leaves(t, filledContexts(t).lines(everyField)))) {
		if _, ok := frozen[path]; !ok {
			t.Errorf("no stored context has %s: add a file, as docs/json.md says", path)
		}
	}
}

func TestAddFile(t *testing.T) {
	if *addFile == "" {
		t.Skip("runs with -add")
	}
	lines := filledContexts(t).lines(everyField)
	for _, m := range storedMoments() {
		lines = append(lines, m.reach(t).lines(m.name)...)
	}
	reference.Freeze(t, filepath.Join(storedFolder, "contexts-"+*addFile+".jsonl.gz"), lines)
}

func TestStoringLosesNoField(t *testing.T) {
	full := filledContexts(t)
	equal(t, "every field", loadContexts(t, full.lines("")), *full)

	// An emergency call without a UICC has counts and a key set identifier, but no key.
	var keyless contexts
	keyless.AMF.Security = security.Context5GS{KSI: security.KSI{Value: 1}, UplinkCount: 3, DownlinkCount: 4}
	keyless.MME.Security = security.ContextEPS{KSI: security.KSI{Value: 2}, UplinkCount: 5, DownlinkCount: 6}
	equal(t, "no keys", loadContexts(t, keyless.lines("")), keyless)
}

func TestWhatCannotBeReadIsNotStored(t *testing.T) {
	if b, err := (n26.AMFContext{Security: security.Context5GS{NH: security5GS().KAMF}}).MarshalBinary(); err == nil {
		t.Errorf("an NH without KAMF was stored as %s", b)
	}
	if b, err := (n26.MMEContext{Security: security.ContextEPS{NH: security5GS().KAMF}}).MarshalBinary(); err == nil {
		t.Errorf("an NH without KASME was stored as %s", b)
	}
}

func TestContextsAreReadStrictly(t *testing.T) {
	for _, line := range filledContexts(t).lines("")[2:4] {
		var into any = new(n26.SGWContext)
		if line.Message == "SMFContext" {
			into = new(n26.SMFContext)
		}
		if err := json.Unmarshal(append([]byte(`{"later":1,`), line.Value[1:]...), into); err == nil {
			t.Errorf("%s dropped a key that it does not know", line.Message)
		}
	}
}

const everyField = "every field"

// filledContexts are those of a prepared handover, with a value in each field that had none.
// They mean nothing.
func filledContexts(tb testing.TB) *contexts {
	n := inEPS(tb, ims())
	n.complete(n.prepareHandover)
	for _, context := range []any{&n.AMF, &n.MME, &n.SGW, &n.SMF[2]} {
		fill(reflect.ValueOf(context).Elem())
	}
	return &n.contexts
}

func fill(v reflect.Value) {
	address := netip.MustParseAddr("2001:db8::1")
	for _, sample := range []any{
		homePLMN(), guti(), guti5G(), ident.MustParseIMSI("999123000000002"), ident.SNSSAI{SST: 2, HasSD: true, SD: 0xabcdef},
		ident.TAI{PLMN: homePLMN(), TAC: 1}, ident.TAI5G{PLMN: homePLMN(), TAC: 1 << 16}, ident.NewTunnelEndpoint(9, address),
		time.Unix(1e9, 0).UTC(), address, netip.PrefixFrom(address, 64), netip.AddrPortFrom(address, gtpu.Port),
		security5GS(), securityEPS(), mapping.BearerTable{}, mapping.EBIs(5), mapping.QFIs(1), gtpv2.MSISDN("15555550101"),
		n26.HandoverIn, n26.Prepared, n26.IndirectForwarding,
	} {
		if v.Type() == reflect.TypeOf(sample) {
			if v.IsZero() {
				v.Set(reflect.ValueOf(sample))
			}
			return
		}
	}
	switch t := v.Type(); {
	case strings.HasSuffix(t.PkgPath(), "/pfcp") || t == reflect.TypeFor[n26.PDNConnection]() || strings.HasSuffix(t.String(), ".Unknown"):
		// The stored messages have the keys of these.
	case t == reflect.TypeFor[*mapping.SessionRules]():
		// Only a UPF has these.
	case t.Kind() == reflect.Struct:
		for _, field := range v.Fields() {
			fill(field)
		}
	case t.Kind() == reflect.Pointer:
		if v.IsNil() {
			v.Set(reflect.New(t.Elem()))
		}
		fill(v.Elem())
	case t.Kind() == reflect.Slice || t.Kind() == reflect.Array:
		if v.Len() == 0 {
			v.Set(reflect.MakeSlice(t, 1, 1))
		}
		fill(v.Index(0))
	case !v.IsZero():
	case t.Kind() == reflect.Map:
		key, value := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
		fill(key)
		fill(value)
		v.Set(reflect.MakeMap(t))
		v.SetMapIndex(key, value)
	case t.Kind() == reflect.String:
		v.SetString("123")
	case t.Kind() == reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(1).Convert(t))
	}
}
