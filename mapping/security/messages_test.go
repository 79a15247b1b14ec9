package security_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

func contextResponse(c security.ContextEPS) []byte {
	response := gtpv2.ContextResponse{Cause: gtpv2.Cause{Value: gtpv2.CauseRequestAccepted}, MMContext: new(must(c.MMContext()))}
	return must(response.MarshalBinary())
}

// reads requires tshark's reading of an MM Context to be the given context.
func reads(t *testing.T, packet reference.Field, c security.ContextEPS) {
	t.Helper()
	hexOf := func(k security.Key) string {
		if k.IsZero() {
			return ""
		}
		return strings.ReplaceAll(fmt.Sprintf("% x", k.Octets()), " ", ":")
	}
	want := map[string]any{
		"ksi_a": c.KSI.Value, "nas_ul_cnt": c.UplinkCount, "nas_dl_cnt": c.DownlinkCount, "kasme": hexOf(c.KASME), "nh": hexOf(c.NH),
		"unc": uint8(c.Algorithms.Ciphering), "unipa": uint8(c.Algorithms.Integrity), "ncc": c.NCC,
	}
	if c.NH.IsZero() {
		want["ncc"] = ""
	}
	for name, value := range want {
		same(t, name, strings.Join(packet.Values("gtpv2.mm_context_"+name), " "), fmt.Sprint(value))
	}
}

func TestTsharkReadsTheMMContext(t *testing.T) {
	source := subscriber5GS()
	source.EPSAlgorithms.Ciphering, source.UplinkCount = security.ZUC, 0xabcdef
	contexts := []security.ContextEPS{must(security.HandoverToEPS(source)).Mapped, must(security.IdleToEPS(source)), subscriberEPS()}
	packets := reference.Dissect(t, "gtpv2", contextResponse(contexts[0]), contextResponse(contexts[1]), contextResponse(contexts[2]))
	for i, contextType := range []byte{0b10, 0b10, 0b01} {
		reads(t, packets[i], contexts[i])
		same(t, "malformed", packets[i].Malformed(), false)
		// The type has two bits (TS 29.274 table 8.38-6) and tshark 4.0 masks one, so take only its place.
		same(t, "context type", contextResponse(contexts[i])[packets[i].Find("gtpv2.mm_context_ensct")[0].Pos], contextType)
	}
}

func TestCapturedMMContexts(t *testing.T) {
	var messages [][]byte
	var contexts []security.ContextEPS
	for _, v := range reference.Captures(t, "gtpv2") {
		m, _ := gtpv2.Unmarshal(v.Bytes)
		if request, ok := m.(*gtpv2.ForwardRelocationRequest); ok && request.MMContext.EPS != nil {
			messages, contexts = append(messages, v.Bytes), append(contexts, must(security.FromMMContext(request.MMContext)))
		}
	}
	if len(messages) == 0 {
		t.Fatal("no Forward Relocation Request with an EPS MM Context")
	}
	for i, packet := range reference.Dissect(t, "gtpv2", messages...) {
		reads(t, packet, contexts[i])
	}
}

func TestMMContextInverts(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 500 {
		c := randomContext(r)
		response := must(gtpv2.Unmarshal(contextResponse(c))).(*gtpv2.ContextResponse)
		same(t, "context", must(security.FromMMContext(*response.MMContext)), c)
	}
}

func TestMMContextRefusals(t *testing.T) {
	from := func(mm gtpv2.MMContext) error { return second(security.FromMMContext(mm)) }
	fails(t, from(gtpv2.MMContext{UMTSQuadruplets: &gtpv2.UMTSQuadrupletsContext{}}), mapping.ErrUnmappable, "MMContext")
	fails(t, from(gtpv2.MMContext{EPS: &gtpv2.EPSContext{KSI: 7}}), codec.ErrInvalid, "MMContext.KSI")
	fails(t, from(gtpv2.MMContext{EPS: &gtpv2.EPSContext{NASCipher: 8}}), codec.ErrInvalid, "Ciphering")
	fails(t, second(security.ContextEPS{}.MMContext()), codec.ErrMissing, "KASME")
}

func TestSecurityContextIEs(t *testing.T) {
	same(t, "S1AP", must(must(security.HandoverToEPS(subscriber5GS())).Mapped.S1AP()), s1ap.SecurityContext{
		NextHopParameter: [32]byte(unhex("3e5a8e8fbaf87223f08ec651dbc6096fc627ab3734deb735fdc8b8ea4e98e55f")), NextHopChainingCount: 2,
	})
	same(t, "NGAP", must(must(security.HandoverTo5GS(subscriberEPS(), aes(), ue.MAC)).NGAP()), ngap.SecurityContext{
		NextHopNH: [32]byte(unhex("e5fea77901dc8005e769611f1b48b355c9f046f24ca97fc93091d68fb0558a33")), NextHopChainingCount: 0,
	})
	fails(t, second(must(security.IdleToEPS(subscriber5GS())).S1AP()), codec.ErrMissing, "NH")
	fails(t, second(security.AtAMF{}.NGAP()), codec.ErrMissing, "KgNB")
}

func TestKAMFNeverLeaves5GS(t *testing.T) {
	source := subscriber5GS()
	kamf := source.KAMF.Octets()
	for _, c := range []security.ContextEPS{must(security.HandoverToEPS(source)).Mapped, must(security.SRVCC(source)).Mapped, must(security.IdleToEPS(source))} {
		same(t, "KAMF in the message", bytes.Contains(contextResponse(c), kamf[:]), false)
	}
}
