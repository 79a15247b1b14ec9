package main

import (
	"errors"
	"flag"
	"fmt"
	"strings"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
)

const gutiLayout = `5G-GUTI  %v
  PLMN           %v
  AMF Region ID  0x%02x
  AMF Set ID     0x%03x
  AMF Pointer    0x%02x
  5G-TMSI        0x%08x
GUTI     %v
  PLMN           %v
  MME Group ID   0x%04x
  MME Code       0x%02x
  M-TMSI         0x%08x
`

func guti(c *console, args []string) error {
	identities, err := parseFlags(new(flag.FlagSet), args)
	if err != nil {
		return err
	}
	if len(identities) == 0 {
		return errors.New("guti needs an identity, such as 5g-guti-999123cafe55c0ffee01")
	}
	separator := ""
	for _, text := range identities {
		in5GS, inEPS, err := bothGUTIs(strings.TrimSpace(text))
		if err != nil {
			c.fail("%v", err)
			continue
		}
		c.print(separator + fmt.Sprintf(gutiLayout,
			in5GS, in5GS.PLMN, in5GS.AMFRegionID, in5GS.AMFSetID, in5GS.AMFPointer, in5GS.TMSI,
			inEPS, inEPS.PLMN, inEPS.MMEGroupID, inEPS.MMECode, inEPS.TMSI))
		separator = "\n"
	}
	return nil
}

func bothGUTIs(text string) (in5GS ident.GUTI5G, inEPS ident.GUTI, err error) {
	switch lower := strings.ToLower(text); {
	case strings.HasPrefix(lower, "5g-guti-"):
		if in5GS, err = ident.ParseGUTI5G(text); err == nil {
			inEPS, err = mapping.GUTIToEPS(in5GS)
		}
	case strings.HasPrefix(lower, "guti-"):
		if inEPS, err = ident.ParseGUTI(text); err == nil {
			in5GS, err = mapping.GUTITo5GS(inEPS)
		}
	default:
		err = fmt.Errorf("%q starts with neither 5g-guti- nor guti-", text)
	}
	return in5GS, inEPS, err
}
