package console

import (
	"slices"
	"time"

	"devolve/domain/operation"
	"devolve/domain/pix"
	"devolve/ports"
)

// The plot's place in the SVG's viewBox of 1100 by 230.
const (
	plotLeft, plotWidth    = 56.0, 1036.0
	plotBottom, plotHeight = 200.0, 188.0
	gridLines              = 4
)

// chart is stacked bars: operations by kind, with the failed ones of all kinds on top.
type chart struct {
	Blocks []block
	Rows   []tick
	Times  []tick
}

type block struct {
	X, Y, Width, Height float64
	Class, Title        string
}

type tick struct {
	At   float64
	Text string
}

var (
	series      = []string{string(operation.CashIn), string(operation.Cashout), string(operation.Refund), "failed"}
	seriesNames = []string{"Cash-ins", "Cashouts", "Refunds", "Failures"}
)

func drawChart(in voice, volumes []ports.Volume, start time.Time, width time.Duration, bars int) (c chart) {
	counts, tallest := make([][4]int, bars), 0
	for _, v := range volumes {
		bar, layer := int(v.Hour.Sub(start)/width), slices.Index(moneyKinds, v.Kind)
		if layer < 0 || bar >= bars {
			continue
		}
		if v.Status == operation.Failed {
			layer = len(moneyKinds)
		}
		counts[bar][layer] += v.Count
		tallest = max(tallest, counts[bar][0]+counts[bar][1]+counts[bar][2]+counts[bar][3])
	}
	step := roundStep(tallest)
	unit, slot := plotHeight/float64(step*gridLines), plotWidth/float64(bars)
	for line := range gridLines + 1 {
		c.Rows = append(c.Rows, tick{plotBottom - float64(line*step)*unit, in.printer.Sprint(line * step)})
	}
	for bar, layers := range counts {
		from, x, y := start.Add(time.Duration(bar)*width).In(pix.Brasilia), plotLeft+float64(bar)*slot, plotBottom
		if (bars-1-bar)%4 == 0 {
			c.Times = append(c.Times, tick{x + slot/2, in.weekday(from) + from.Format(" 15h")})
		}
		for layer, count := range layers {
			if height := float64(count) * unit; count > 0 {
				y -= height
				title := in.say("%s: %d from %s", in.word(seriesNames[layer]), count, in.weekday(from)+from.Format(" 15:04"))
				c.Blocks = append(c.Blocks, block{x + slot*0.18, y, slot * 0.64, height, series[layer], title})
			}
		}
	}
	return c
}

// roundStep is the smallest round number of which gridLines reach the tallest bar.
func roundStep(tallest int) int {
	for power := 1; ; power *= 10 {
		for _, digit := range []int{1, 2, 3, 5} {
			if digit*power*gridLines >= tallest {
				return digit * power
			}
		}
	}
}
