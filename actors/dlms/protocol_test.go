package dlms

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/remplictl/rempli/actors/dlms/internal/apdu"
	"github.com/remplictl/rempli/actors/dlms/internal/axdr"
	"github.com/remplictl/rempli/actors/dlms/internal/client"
	"github.com/remplictl/rempli/actors/dlms/internal/server"
	"github.com/remplictl/rempli/actors/dlms/internal/suite0"
)

const (
	publicAARQ   = "601D A109060760857405080101 BE10040E 01000000 06 5F1F0400 00181F 0400"
	passwordAARQ = "6036 A109060760857405080101 8A020780 8B0760857405080201 AC0A8008 3132333435363738 BE10040E 01000000 06 5F1F0400 001E1F 0400"
	accepted     = "6129 A109060760857405080101 A203020100 A305A103020100 BE10040E 0800 06 5F1F0400"
	getImport    = "C001C1 0003 0100010800FF 02 00"
)

func (b *bench) ask(port uint16, data []byte) []byte {
	return must(apdu.Unwrap(b.server.Answer(0, apdu.Wrapped{From: port, To: 1, APDU: data}.Append(nil)))).APDU
}

// expect takes requests in turn with what their answers must begin with.
func (b *bench) expect(port uint16, turns ...string) {
	b.Helper()
	for i := 0; i < len(turns); i += 2 {
		if got := b.ask(port, unhex(turns[i])); !bytes.HasPrefix(got, unhex(turns[i+1])) {
			b.Errorf("%s\n got %X\nwant %s", turns[i], got, turns[i+1])
		}
	}
}

func TestThePublicClientSeesLittle(t *testing.T) {
	b := newBench(t, nil)
	b.expect(16,
		getImport, "D8 01 01",
		publicAARQ, accepted+"00181D 0400 0007",
		"C001C1 0008 0000010000FF 02 00", "C401C1 00 090C07EA01020502000000000000",
		"C001C1 0001 00002B0100FF 02 00", "C401C1 00 0600000000",
		"C001C1 000F 0000280000FF 02 00", "C401C1 00 0105",
		getImport, "C401C1 01 03",
		"C101C1 0008 0000010000FF 02 00 090C07EA01020502000000000000", "C501C1 03",
		"C301C1 0046 000060030AFF 01 01 0F00", "C701C1 03 00",
		"6200", "6303800100",
		"C001C1 0008 0000010000FF 02 00", "D8 01 01")
	b.expect(1, publicAARQ, "6129 A109060760857405080101 A203020101 A305A10302010C")
}

func TestServicesAndTheirRefusals(t *testing.T) {
	b := newBench(t, nil)
	b.expect(1,
		strings.Replace(passwordAARQ, "3738", "3739", 1), "6129 A109060760857405080101 A203020101 A305A10302010D",
		getImport, "D8 01 01",
		strings.Replace(passwordAARQ, "06 5F", "05 5F", 1), "611F A109060760857405080101 A203020101 A305A103020101 BE0604040E010601",
		strings.Replace(passwordAARQ, "080101", "080102", 1), "611F A109060760857405080101 A203020101 A305A103020102",
		"6005 A1090607", "611F A109060760857405080101 A203020101",
		passwordAARQ, accepted+"001E1D",
		"C001C1 0003 0100090909FF 02 00", "C401C1 01 04",
		"C001C1 0001 0100010800FF 02 00", "C401C1 01 09",
		"C001C1 000F 0000280000FF 07 00", "C401C1 01 03",
		"C001C1 0003 01", "D8 02 03",
		getImport+"00", "D8 02 03",
		"05 01 02 FA00", "D8 02 02",
		"C101C1 0008 0000010000FF 02 00 1101", "C501C1 0C",
		"C101C1 0003 0100010800FF 02 00 0600000000", "C501C1 03",
		"C301C1 0046 000060030AFF 01 01 0F00", "C701C1 00 00",
		"C00342 03 0046 000060030AFF 0200 0003 0100090909FF 0200 0003 0100010700FF 0200", "C40342 03 000300 0104 000600000000",
		"C303C1 02 0046 000060030AFF 02 0046 000060030AFF 03 02 0F00 0F00", "C703C1 02 0000 0400",
		"C104C1 02 0001 0000600D00FF 0200 0008 0000010000FF 0300 02 09024869 100000", "C505C1 02 00 03",
		"C001C1 0001 0000600D00FF 02 00", "C401C1 00 09024869",
		// Blocks.
		"C102C1 0001 0000600D00FF 02 00 00 00000001 03 090341", "C502C1 00000001",
		"C103C1 01 00000002 02 4243", "C503C1 00 00000002",
		"C001C1 0001 0000600D00FF 02 00", "C401C1 00 0903414243",
		"C103C1 01 00000003 02 4243", "C503C1 12 00000003",
		"C002C1 00000001", "C402C1 01 00000001 01 10",
		"C001C1 0007 0100630100FF 02 00", "C402C1 00 00000001 00 8203F4 01821680",
		"C002C1 00000005", "C402C1 01 00000005 01 13",
		"C002C1 00000001", "C402C1 01 00000001 01 10",
		// The last two rows by number, in their first two columns; then a range with no rows.
		"C001C1 0007 0100630100FF 02 01 02 0204 060000167F 0600000000 120001 120002",
		"C401C1 00 0102 0202 090C07EA010205012D0000000000 1100 0202 090C07EA01020502000000000000 1100",
		"C001C1 0007 0100630100FF 02 01 01 0204 0204 120008 09060000010000FF 0F02 120000 090C07EB0101FF000000FF8000FF 1907EB0102FFFFFFFFFF8000FF 0100", "C401C1 00 0100",
		"C001C1 0007 0100630100FF 02 01 01 1100", "C401C1 01 0C",
		"C101C1 0001 0000600D00FF 02 00 09820400"+strings.Repeat("00", 1024), "D8 01 04")
}

func TestTheHabitsOfGuruxForPython(t *testing.T) {
	b := newBench(t, nil)
	b.expect(1, passwordAARQ, accepted)
	for _, profile := range []string{"0100630100FF", "0100630200FF", "0000636200FF"} {
		sortObject := b.ask(1, unhex("C001C1 0007"+profile+"06 00"))[4:]
		b.expect(1, fmt.Sprintf("C001C1 0007 %s 02 01 01 0204 %X 090C07EA0102FF000000FF8000FF 090C07EA0102FF000000FF8000FF 0100", profile, sortObject), "C401C1 00 01")
	}
	b.expect(1, "6203 8001", "D8 02 02", getImport, "C401C1 00", "6203800100 03800100", "6303800100", getImport, "D8 01 01")
}

func TestEveryListedAttributeCanBeReadAtAnySizeAndSecurity(t *testing.T) {
	for _, security := range []Security{Password, Ciphered, GMAC} {
		b := newBench(t, func(s *Settings) { s.Security, s.MaxAPDU = security, 128 })
		message, read := axdr.Bytes(bytes.Repeat([]byte("watt"), 500)), 0
		var items []apdu.Item
		var readOn func(s *client.Session)
		readOn = func(s *client.Session) {
			if batch := items[read:min(read+3, len(items))]; len(batch) > 0 {
				s.Do(apdu.Get, batch, func(values []axdr.Value) error {
					for i, item := range batch {
						if item.Code[3] == 13 && item.Index == 2 && !bytes.Equal(values[i].Bytes, message.Bytes) {
							t.Errorf("the message that was set in blocks reads %q", values[i].Bytes)
						}
					}
					read += len(values)
					readOn(s)
					return nil
				})
			}
		}
		_, _, err := b.run(b.party(), func(s *client.Session) {
			s.Do(apdu.Set, []apdu.Item{apdu.Named(1, 0, 0, 96, 13, 0).At(2).With(message)}, func([]axdr.Value) error {
				s.Do(apdu.Get, []apdu.Item{apdu.CurrentAssociation.At(2)}, func(list []axdr.Value) error {
					for _, o := range list[0].Items {
						for _, right := range o.Items[3].Items[0].Items {
							if right.Items[1].Number&1 != 0 {
								items = append(items, apdu.Object{Class: uint16(o.Items[0].Number), Code: [6]byte(o.Items[2].Bytes)}.At(byte(right.Items[0].Number)))
							}
						}
					}
					readOn(s)
					return nil
				})
				return nil
			})
		})
		if err != nil || read < 90 || read != len(items) {
			t.Errorf("%s: read %d of %d, %v", security, read, len(items), err)
		}
	}
}

func TestAClientNeedsTheMetersSecretsAndSecurity(t *testing.T) {
	levels := []Security{Password, Ciphered, GMAC}
	for required, security := range levels {
		for shown := range levels {
			for wrong, spoil := range []func(*server.Terms){
				func(*server.Terms) {}, func(t *server.Terms) { t.Password += "9" },
				func(t *server.Terms) { t.Keys.Encryption[3]++ }, func(t *server.Terms) { t.Keys.Authentication[3]++ },
			} {
				b := newBench(t, func(s *Settings) { s.Security = security })
				party, switched := b.party(), false
				party.Policy = server.Policy(shown)
				spoil(party.Terms)
				_, _, err := b.run(party, func(s *client.Session) { s.Switch(false, func() { switched = true }) })
				admitted := shown >= required && (wrong == 0 || wrong == 1 && shown == 2 || wrong > 1 && shown == 0)
				if switched != admitted || b.HadSupply(false, b.now) != admitted || !admitted && !errors.Is(err, client.ErrRefused) {
					t.Errorf("%s meter, %s client, fault %d: switched %v, %v", security, levels[shown], wrong, switched, err)
				}
			}
		}
	}
}

func TestAReplayIsRefusedEvenAfterARestart(t *testing.T) {
	b, lines := newBench(t, nil), recorded(t, "exchange_suite0.txt")
	text := func(line int) string { return fmt.Sprintf("%X", lines[line][8:]) }
	b.expect(1, text(0), "6148", text(2), "CC", text(2), "D8 01 06 00000003", getImport, "D8 01 01")
	lines[4][20]++
	b.expect(1, text(4), "D8 01 05", text(6), "CC")
	b.restart()
	b.expect(1, text(8), "D8 01 01", text(0), "612B A109060760857405080103 A203020101 A305A10302010D")
	b.expect(16, publicAARQ, accepted, "C001C1 0001 00002B0100FF 02 00", "C401C1 00 0600000004")
}

// The dlms-cosem client counts from 0 and understands only general ciphering. Gurux can bring a dedicated key.
func TestAnswersAreProtectedLikeTheirRequests(t *testing.T) {
	for _, style := range []suite0.Style{
		{Control: suite0.Encrypted, General: true}, {Control: suite0.Authenticated},
		{Control: suite0.Encrypted, Dedicated: true}, {Control: suite0.Encrypted, Dedicated: true, General: true},
	} {
		b := newBench(t, nil)
		keys, proposal := b.Terms.Keys, apdu.Initiate{Version: 6, Conformance: 0x40181F, MaxAPDU: 65535, DedicatedKey: []byte("0123456789abcdef")}
		aarq := &apdu.Association{Context: 3, Title: titles[0], Mechanism: 1, Secret: []byte("12345678"), Initiate: keys.Seal(suite0.Style{Control: style.Control}, titles[0], 0, proposal.Encode())}
		if granted := must(suite0.Decode(must(apdu.DecodeAssociation(b.ask(1, aarq.Encode()))).Initiate)); granted.Counter == 0 {
			t.Error("the meter counts from 0, which dlms-cosem takes for a replay")
		}
		if style.Dedicated {
			keys.Encryption = [16]byte(proposal.DedicatedKey)
		}
		data := b.ask(1, keys.Seal(style, titles[0], 1, unhex("C001C1 0007 0100630100FF 02 00")))
		answer := must(suite0.Decode(data))
		if plain := must(keys.Open(answer, titles[1])); answer.Style != style || len(data) > 1024 || !bytes.HasPrefix(plain, unhex("C402C1")) {
			t.Errorf("%+v is answered with %X", style, data)
		}
	}
}

func TestHLSAllowsNothingBeforeItsOneProof(t *testing.T) {
	b := newBench(t, nil)
	aarq := &apdu.Association{Context: 1, Title: titles[0], Mechanism: 5, Secret: []byte("K56iVagY"), Initiate: unhex("01000000 06 5F1F0400 00181F 0400")}
	prove := func(aare *apdu.Association) string {
		return fmt.Sprintf("C301C1 000F 0000280000FF 01 01 0911 %X", b.Terms.Keys.Prove(titles[0], 1, aare.Secret))
	}
	aare := must(apdu.DecodeAssociation(b.ask(1, aarq.Encode())))
	if aare.Refused || aare.Diagnostic != 14 || aare.Mechanism != 5 || !bytes.Equal(aare.Title, titles[1]) {
		t.Fatalf("%+v", aare)
	}
	b.expect(1, getImport, "C401C1 01 03", prove(aarq), "C701C1 03 00", prove(aare), "C701C1 03 00", getImport, "C401C1 01 03")
	b.expect(1, prove(must(apdu.DecodeAssociation(b.ask(1, aarq.Encode())))), "C701C1 00 01 00 0911 10", getImport, "C401C1 00 06")
}

func TestConnectionsHaveTheirOwnAssociations(t *testing.T) {
	b, lines := newBench(t, nil), recorded(t, "exchange.txt")
	associated := func(channel uint64) bool { return b.server.Answer(channel, lines[2])[8] == 0xC4 }
	for channel := range uint64(server.MaxAssociations + 1) {
		b.server.Answer(channel, lines[0])
	}
	b.server.Close(2)
	b.server.Answer(3, lines[18])
	if associated(0) || !associated(1) || associated(2) || associated(3) || !associated(4) {
		t.Error("an association has ended with another's, or has outlived its own end")
	}
}
