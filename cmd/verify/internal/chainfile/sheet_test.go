package chainfile_test

import (
	"testing"

	"relayproof/cmd/verify/internal/chainfile"
)

const lastColumn = upDown + "the names of the rows were taken from column 3"

var textColumns = map[string]string{
	"0,6;0,4;up\r\n0,3;0,7;down\r\n":                      lastColumn,
	"0,6 0,4 up\n0,3 0,7 down":                            lastColumn,
	littleEndian("60%\t40%\tup\r30%\t70%\tdown"):          lastColumn,
	"A chain, 2024\nup,down,state\n.6,.4,up\n.3,.7,down":  lastColumn,
	"| up | down | |\n|-|-|-|\n|.6|.4|up|\n|.3|.7|down|":  lastColumn,
	"b,a\n1,0,a\n0,1,b":                                   "a>b:1 b>a:1 | ",
	"# b,a,state\n1,,a\n,1,b":                             "a>b:1 b>a:1 | ",
	",b,a,state\n0,1,0,a\n1,0,1,b":                        "a>b:1 b>a:1 | ",
	"end,a,state\n,,end\n.25,.75,a":                       "a>end:1/4 a>a:3/4 end>end:1 | ",
	",note,up,down\nup,,.6,.4\ndown,,.3,.7":               upDown + `the column "note" is empty`,
	",label,note,up,down\nup,,,.6,.4\ndown,,,.3,.7":       upDown + `the column "note" is empty`,
	"0,1,state 1\n1,0,state 2":                            "state 1>state 2:1 state 2>state 1:1 | ",
	"up,Working,.6,.4\ndown,Broken,.3,.7":                 upDown + "the text in column 2 was left out",
	"label,id,up,down\nGood,up,.6,.4\nBad,down,.3,.7":     `the text in column 1 ("label") was left out`,
	",up,down,note\nup,.6,.4,\"a, b\"\ndown,.3,.7":        upDown + `the text in column 4 ("note") was left out`,
	"up down note\nup .6 .4 fine\ndown .3 .7 bad":         upDown,
	"state,up,down\nup,.6,.4,fine\ndown,.3,.7,bad\nEnd":   upDown,
	"1,up,.6,.4\n2,down,.3,.7":                            upDown,
	"up,down,remark\n.6,.4,fine\n.3,.7,bad":               upDown,
	",1,2,note\n1,0,1,fine\n2,1,0,bad":                    "1>2:1 2>1:1 | ",
	"id,10,20,info\n10,0,1,fine\n20,1,0,bad":              "10>20:1 20>10:1 | ",
	",a,end,note\na,.5,.5,fine\nend,,,":                   "a>a:1/2 a>end:1/2 end>end:1 | ",
	"from,to,p,why\na,b,1,go\nb,a,1,":                     `the other columns were left out: "why"`,
	"a;b;1;go\nb;a;0,5;back in 2 days\nb;b;0,5;":          "a>b:1 b>a:1/2 b>b:1/2 | the text in column 4 was left out",
	"a,z,.5,gone\na,b,.5\nb,a,1":                          "a>z:1/2 a>b:1/2 b>a:1 z>z:1 | ",
	"x,a,z,1\ny,z,a,1":                                    "a>z:1 z>a:1 | the text in column 1 was left out",
	"von,nach,Text,Wert\na,b,hin,1\nb,a,her,1":            "a>b:1 b>a:1 | ",
	"1 2 1 go\n2 1 .5 back\n2 2 .5 stay\n3 1 1 and so on": "1>2:1 2>1:1/2 2>2:1/2 3>1:1 | ",

	".6,.3,up\n.3,.7,down":                                  `error: line 1: row "up" sums to 0.9`,
	".6,.4,0,up\nNaN,NaN,NaN,mid\n.3,.7,0,down":             "error: line 2",
	"a,b,state\nNaN,NaN,a\n.3,.7,b":                         `error: line 2: cell 1, "NaN"`,
	"id,name,a,b\na,A one,about .6,.4\nb,B two,.3,.7":       `error: line 2: cell 3, "about .6"`,
	"NaN,.4,up\n.3,.7,down":                                 `error: line 1: cell 1, "NaN"`,
	"a all well 0 1 0\nb it is down .25 .5 .25\nc ok 0 0 1": "separate the cells with commas",
	"up,down,\n.6,.4,up\n.3,.7,up":                          "used twice",
	"Sunny,Rainy,\n.6,.4,Suny\n.3,.7,Rainy":                 "two ways",
	"a,b,x,y\n.6,.4,a,b\n.3,.7,b,a":                         "column 3 or column 4",
	"New York .6 .4\nLos Angeles .3 .7":                     "separate the cells with commas",
	",a,b,c\na,.5,.5,x\nb,.5,.5,y\nc,.5,.5,z":               `error: line 2: cell 4, "x"`,
	",a,b,end\na,.5,.5,#DIV/0!\nb,.5,.5,#DIV/0!":            "spreadsheet's error",
	",a,b,end\na,.5,.5,0.1 (est)\nb,.5,.5,.2 (est)":         `error: line 2: cell 4`,
}

func TestColumnsOfText(t *testing.T) {
	checkOutcomes(t, chainfile.Options{}, textColumns)
	checkOutcomes(t, chainfile.Options{Normalize: true}, map[string]string{
		"0,1,5,go\n1,0,2,back\n1,1,3,stay": "two ways",
		",1,2,info\n1,3,1,fine\n2,1,1,bad": "two ways",
		"up,down,\n6,4,up\n3,7,down":       upDown,
	})
}
