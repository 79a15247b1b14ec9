package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/internal/gen/tlvgen/model"
	"github.com/interwork/interwork/internal/test/reference"
)

func TestLayoutsAreTheSpecifications(t *testing.T) {
	for _, c := range []struct {
		dir, file, table string
		layouts          map[uint16]schema.Layout
	}{
		{"gtpv2", "spec/29274.md", "\nTable 8.1-1: ", schema.GTPv2Layouts},
		{"pfcp", "spec/29244.md", "\nTable 8.1.2-1: ", schema.PFCPLayouts},
	} {
		file, err := os.ReadFile(reference.Path(t, c.file))
		if err != nil {
			t.Fatal(err)
		}
		p, err := model.Load(filepath.Join("../../..", c.dir))
		if err != nil {
			t.Fatal(err)
		}
		text := string(file)
		types := upToHeading(text, c.table)
		want := map[uint16]schema.Layout{}
		for _, v := range p.Values {
			row := regexp.MustCompile(`\n\| ` + strconv.Itoa(v.Number) + ` \|[^|]*\| (Ext|Fix|Var)[^|]*\|([^|]*)\|`).FindStringSubmatch(types)
			if row == nil || v.Last > v.Number {
				continue
			}
			layout := schema.Layout{
				Length: map[string]schema.Length{"Ext": schema.Extendable, "Fix": schema.Fixed}[row[1]],
				Spare:  spareBits(upToHeading(text, "# "+v.Clause+" ")),
			}
			layout.Least, _ = strconv.Atoi(strings.TrimSpace(row[2]))
			if layout.Length != schema.Variable || layout.Spare != nil {
				want[uint16(v.Number)] = layout
			}
		}
		if diff := cmp.Diff(want, c.layouts); diff != "" {
			t.Errorf("%s (-specification +ours):\n%s", c.dir, diff)
		}
	}
}

func upToHeading(text, start string) string {
	_, text, _ = strings.Cut(text, start)
	text, _, _ = strings.Cut(text, "\n#")
	return text
}

var (
	firstFigure = regexp.MustCompile(`(\n\|.*)+`)
	octetRow    = regexp.MustCompile(`\n\| (\d+) (\|.*)`)
	spareCell   = regexp.MustCompile(`\[(\d)(?:-(\d))?\] [Ss]pare`)
)

// spareBits reads them from the rows of a clause's figure that have one octet at a fixed place.
func spareBits(clause string) (masks []byte) {
	const firstOfValue = 5
	for _, row := range octetRow.FindAllStringSubmatch(firstFigure.FindString(clause), -1) {
		octet, _ := strconv.Atoi(row[1])
		if octet < firstOfValue {
			continue
		}
		for _, cell := range spareCell.FindAllStringSubmatch(row[2], -1) {
			high, _ := strconv.Atoi(cell[1])
			low, err := strconv.Atoi(cell[2])
			if err != nil {
				low = high
			}
			for len(masks) <= octet-firstOfValue {
				masks = append(masks, 0)
			}
			masks[octet-firstOfValue] |= byte(1<<high - 1<<(low-1))
		}
	}
	return masks
}
