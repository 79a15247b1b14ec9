package gtpupeer

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
)

func TestNTPTimeIsRoundedAsInGTPv2(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		instant := time.Unix(1_700_000_000, random.Int64N(1e18))
		if stamp, err := gtpv2.NewNTPTime(instant); err != nil || uint64(stamp) != uint64(gtpu.NewTimeStamp(instant)) {
			t.Fatalf("%v is %x, and in GTPv2 %x, %v", instant, gtpu.NewTimeStamp(instant), uint64(stamp), err)
		}
		stamp := random.Uint64()
		if ours, theirs := gtpu.TimeStamp(stamp).Time(), gtpv2.NTPTime(stamp).Time(); !ours.Equal(theirs) {
			t.Fatalf("%x is %v, and in GTPv2 %v", stamp, ours, theirs)
		}
	}
}
