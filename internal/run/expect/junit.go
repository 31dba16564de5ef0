package expect

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"github.com/remplictl/rempli/internal/plan"
	"github.com/remplictl/rempli/internal/result"
)

type junitCounts struct {
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Seconds  string `xml:"time,attr"`
}

type junitReport struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suite junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Skipped    int             `xml:"skipped,attr"`
	Properties []junitProperty `xml:"properties>property"`
	Cases      []junitCase     `xml:"testcase"`
}

type junitProperty struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value,attr"`
}

type junitCase struct {
	Name    string     `xml:"name,attr"`
	Class   string     `xml:"classname,attr"`
	Failure *junitNote `xml:"failure"`
	Error   *junitNote `xml:"error"`
	Skipped *junitNote `xml:"skipped"`
}

type junitNote struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// WriteJUnit writes a test case for each expectation, and one for the invariants.
// A partial run is an error unless it ended as meant, as for the exit status.
func WriteJUnit(w io.Writer, p *plan.Plan, r *result.Result, endedAsMeant bool) error {
	suite := junitSuite{Name: p.Name, Properties: []junitProperty{{"seed", fmt.Sprint(r.Seed)}, {"fingerprint", r.Fingerprint}}}
	const unfinished = "the run was stopped before its end"
	for i := range p.Expectations {
		e := &p.Expectations[i]
		test := junitCase{Name: e.Name, Class: p.Name}
		if held, judged := r.Expectations[e.Name]; !judged {
			test.Skipped = &junitNote{Message: unfinished}
			suite.Skipped++
		} else if !held {
			test.Failure = &junitNote{e.Condition, e.Where + "\n" + strings.Join(Saw(e, r), "\n")}
			suite.Failures++
		}
		suite.Cases = append(suite.Cases, test)
	}
	invariants := junitCase{Name: "no violations", Class: p.Name}
	if len(r.Violations) > 0 {
		invariants.Failure = &junitNote{Message: r.Violations[0].Kind}
		for _, v := range r.Violations {
			invariants.Failure.Text += fmt.Sprintf("at %g s, %s in %s: %s\n", v.AtS, v.Kind, v.Where, v.Text)
		}
		suite.Failures++
	} else if r.Partial && !endedAsMeant {
		invariants.Error = &junitNote{Message: unfinished}
		suite.Errors++
	}
	suite.Cases = append(suite.Cases, invariants)
	suite.Tests, suite.Seconds = len(suite.Cases), fmt.Sprintf("%.3f", r.Engine.WallS)
	text, err := xml.MarshalIndent(junitReport{junitCounts: suite.junitCounts, Suite: suite}, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	return err
}
