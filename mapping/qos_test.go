package mapping_test

import (
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping"
)

// specClasses reads a QoS class table from the text of a specification. Both
// list the GBR classes first, then the non-GBR ones from 5, then 82 and above.
func specClasses(t *testing.T, file string, priorityScale float64, from82 mapping.ResourceType) map[int]mapping.Characteristics {
	t.Helper()
	text := of(os.ReadFile(reference.Path(t, "spec/"+file))).must(t)
	leading := regexp.MustCompile(`^ (?:10\^?-)?([0-9.]+)`)
	classes := map[int]mapping.Characteristics{}
	c := mapping.Characteristics{Resource: mapping.ResourceGBR, ErrorScalar: 1}
	for line := range strings.Lines(string(text)) {
		cells := strings.Split(line, "|")
		number := func(i int) float64 {
			if i >= len(cells)-2 || !leading.MatchString(cells[i]) {
				return 0
			}
			return of(strconv.ParseFloat(leading.FindStringSubmatch(cells[i])[1], 64)).must(t)
		}
		class := int(number(1))
		switch {
		case class == 0 || number(3) == 0:
			continue
		case class == 5:
			c.Resource = mapping.ResourceNonGBR
		case class == 82:
			c.Resource = from82
		}
		c.Priority = uint8(math.Round(number(3) * priorityScale))
		if number(4) != 0 { // else merged with the row above
			c.DelayBudget, c.ErrorExponent = time.Duration(number(4))*time.Millisecond, uint8(number(5))
		}
		c.MaxBurst, c.AveragingWindow = uint32(number(6)), time.Duration(number(7))*time.Millisecond
		classes[class] = c
	}
	return classes
}

func TestClassTablesMatchTheSpecifications(t *testing.T) {
	fiveQIs := specClasses(t, "23501-5.7.md", 1, mapping.ResourceDelayCriticalGBR)
	qcis := specClasses(t, "23203-6.1.7.md", 10, mapping.ResourceGBR)
	for class := range 256 {
		c, ok := mapping.FiveQI(class).Characteristics()
		if want, listed := fiveQIs[class]; c != want || ok != listed {
			t.Errorf("5QI %d: got %+v, want %+v", class, c, want)
		}
		c, ok = mapping.QCI(class).Characteristics()
		if want, listed := qcis[class]; c != want || ok != listed {
			t.Errorf("QCI %d: got %+v, want %+v", class, c, want)
		}
	}
}

func TestOnlySharedClassesMapByDefault(t *testing.T) {
	shared := []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 65, 66, 67, 69, 70, 71, 72, 73, 74, 75, 76, 79, 80, 82, 83, 84, 85}
	for class := range 256 {
		toEPS, to5GS := of(mapping.FiveQIToEPS(mapping.FiveQI(class))), of(mapping.QCITo5GS(mapping.QCI(class)))
		if slices.Contains(shared, class) {
			toEPS.is(t, mapping.QCI(class))
			to5GS.is(t, mapping.FiveQI(class))
		} else {
			toEPS.fails(t, mapping.ErrUnmappable)
			to5GS.fails(t, mapping.ErrUnmappable)
		}
	}
}

func TestQoS(t *testing.T) {
	var p mapping.Policy
	of(p.QoSToEPS(voiceFlow)).is(t, voiceBearer)
	of(p.QoSTo5GS(voiceBearer)).is(t, voiceFlow)

	// Rates mean nothing on a non-GBR class.
	of(p.QoSToEPS(mapping.FlowQoS{FiveQI: 9, ARP: plainARP, GBR: voiceRate, MBR: voiceRate})).is(t, mapping.BearerQoS{QCI: 9, ARP: plainARP})
	of(p.QoSTo5GS(mapping.BearerQoS{QCI: 9, ARP: plainARP, GBR: voiceRate, MBR: voiceRate})).is(t, mapping.FlowQoS{FiveQI: 9, ARP: plainARP})

	of(p.QoSToEPS(mapping.FlowQoS{FiveQI: 9})).fails(t, codec.ErrInvalid)
	of(p.QoSTo5GS(mapping.BearerQoS{QCI: 9, ARP: mapping.ARP{Priority: 16}})).fails(t, codec.ErrInvalid)
}

func TestQoSPolicy(t *testing.T) {
	dynamic := mapping.Characteristics{Resource: mapping.ResourceNonGBR, Priority: 50, DelayBudget: 120 * time.Millisecond, ErrorScalar: 5, ErrorExponent: 3}
	keep := mapping.Policy{KeepOperatorValues: true}
	for class, operator := range map[uint8]bool{0: false, 86: false, 127: false, 128: true, 254: true, 255: false} {
		flow := mapping.FlowQoS{FiveQI: mapping.FiveQI(class), ARP: plainARP}
		bearer := mapping.BearerQoS{QCI: mapping.QCI(class), ARP: plainARP}
		of(mapping.Policy{}.QoSToEPS(flow)).fails(t, mapping.ErrUnmappable)
		of(mapping.Policy{}.QoSTo5GS(bearer)).fails(t, mapping.ErrUnmappable)
		if operator {
			of(keep.QoSToEPS(flow)).is(t, bearer)
			of(keep.QoSTo5GS(bearer)).is(t, flow)
		} else {
			of(keep.QoSToEPS(flow)).fails(t, mapping.ErrUnmappable)
			of(keep.QoSTo5GS(bearer)).fails(t, mapping.ErrUnmappable)
		}
	}
	// The number of a dynamic 5QI says nothing of its treatment.
	of(keep.QoSToEPS(mapping.FlowQoS{FiveQI: 9, Dynamic: dynamic, ARP: plainARP})).fails(t, mapping.ErrUnmappable)
	of(mapping.Policy{QCI: mapping.NearestQCI}.QoSToEPS(mapping.FlowQoS{FiveQI: 9, Dynamic: dynamic, ARP: plainARP})).is(t, mapping.BearerQoS{QCI: 7, ARP: plainARP})

	all9 := mapping.Policy{
		QCI:    func(mapping.FlowQoS) (mapping.QCI, bool) { return 9, true },
		FiveQI: func(mapping.BearerQoS) (mapping.FiveQI, bool) { return 9, true },
	}
	of(all9.QoSTo5GS(mapping.BearerQoS{QCI: 130, ARP: plainARP})).is(t, mapping.FlowQoS{FiveQI: 9, ARP: plainARP})
	of(all9.QoSToEPS(voiceFlow)).fails(t, mapping.ErrUnmappable)
	of(all9.QoSTo5GS(voiceBearer)).fails(t, mapping.ErrUnmappable)
}

func TestNearestQCI(t *testing.T) {
	for fiveQI, want := range map[mapping.FiveQI]mapping.QCI{1: 1, 86: 0, 87: 0, 88: 83, 89: 0, 90: 0, 130: 0} {
		if got, ok := mapping.NearestQCI(mapping.FlowQoS{FiveQI: fiveQI}); got != want || ok != (want != 0) {
			t.Errorf("5QI %d: got %d, %t, want %d", fiveQI, got, ok, want)
		}
	}
	voiceLike, _ := mapping.FiveQI(1).Characteristics()
	if got, _ := mapping.NearestQCI(mapping.FlowQoS{Dynamic: voiceLike}); got != 3 {
		t.Errorf("a dynamic 5QI like voice got QCI %d, want 3", got)
	}
}

func TestQoSInverts(t *testing.T) {
	p := mapping.Policy{KeepOperatorValues: true}
	forSeeded(func(r *rand.Rand) {
		bearer := randomBearerQoS(r)
		of(p.QoSToEPS(of(p.QoSTo5GS(bearer)).must(t))).is(t, bearer)
	})
}

func TestBitRate(t *testing.T) {
	for _, tt := range []struct {
		rate mapping.BitRate
		kbps uint64
		text string
	}{
		{0, 0, "0 bit/s"}, {1, 1, "1 bit/s"}, {64_000, 64, "64 kbit/s"}, {64_500, 65, "64500 bit/s"},
		{200e6, 200e3, "200 Mbit/s"}, {4e12, 4e9, "4000 Gbit/s"},
		{math.MaxUint64, 18446744073709552, "18446744073709551615 bit/s"},
	} {
		same(t, tt.kbps, tt.rate.Kbps())
		same(t, tt.text, tt.rate.String())
	}
}

func TestUsedUEAMBR(t *testing.T) {
	subscribed := mapping.BitRates{Uplink: 500 * mapping.Mbps, Downlink: 1500 * mapping.Mbps}
	same(t, mapping.BitRates{Uplink: 400 * mapping.Mbps, Downlink: 1500 * mapping.Mbps}, mapping.UsedUEAMBR(subscribed, internetAMBR, internetAMBR))
	same(t, subscribed, mapping.UsedUEAMBR(subscribed, internetAMBR, mapping.BitRates{Uplink: math.MaxUint64, Downlink: math.MaxUint64}))
}
