package ident_test

import (
	"fmt"

	"github.com/interwork/interwork/ident"
)

func ExamplePLMN() {
	for _, s := range []string{"999-123", "999-012", "999-12"} {
		p := ident.MustParsePLMN(s)
		fmt.Printf("%-7v  RAN %x  NAS %x\n", p, p.RANOctets(), p.NASOctets())
	}
	// Output:
	// 999-123  RAN 991932  NAS 993921
	// 999-012  RAN 990921  NAS 992910
	// 999-12   RAN 99f921  NAS 99f921
}

func ExampleParseGUTI5G() {
	g, err := ident.ParseGUTI5G("5g-guti-999123cafe55c0ffee01")
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%v region %#x set %#x pointer %#x TMSI %#x\n", g.PLMN, g.AMFRegionID, g.AMFSetID, g.AMFPointer, g.TMSI)
	fmt.Println(g.GUAMI(), g.STMSI())
	// Output:
	// 999-123 region 0xca set 0x3f9 pointer 0x15 TMSI 0xc0ffee01
	// guami-999123cafe55 5g-s-tmsi-fe55c0ffee01
}

func ExampleIMSI_AppendTBCD() {
	fmt.Printf("%x\n", ident.MustParseIMSI("999123000000001").AppendTBCD(nil))
	// Output: 99193200000000f1
}
