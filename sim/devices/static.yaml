# The parts of each protocol that need no physics. Identities that no source confirms are marked SIMULATED.
spec: "1.0"
devices:
  AH2500A:
    eom: &bus {GPIB INSTR: {q: "\n", r: "\n"}}
    dialogues:
      - {q: "FO SP 0"}
      - {q: "PL C 9"}
  AH2550A:
    eom: *bus
    dialogues:
      - {q: "FO SP 0"}
      - {q: "PL C 9"}
      - {q: "*IDN?", r: "ANDEEN-HAGERLING\nAH2550A\nSIMULATED\n1.0"}
  AH2700A:
    eom: *bus
    dialogues:
      - {q: "FIELD OFF,OFF,9,9,ON,OFF"}
      - {q: "FR 1000"}
      - {q: "SH FR", r: "FREQUENCY      1000.0 Hz"}
      - {q: "*IDN?", r: "ANDEEN-HAGERLING,AH2700A,SIMULATED,1.0"}
  Ruska7250:
    eom: &serial {GPIB INSTR: {q: "\n", r: "\r\n"}}
    dialogues:
      - {q: "*IDN?", r: "RUSKA,7250,SIMULATED,1.0"}
      - {q: "*CLS"}
  DruckPACE:
    eom: *bus
    dialogues:
      - {q: "*IDN?", r: "*IDN GE Druck,Pace5000 User Interface,SIMULATED,01.05.04"}
      - {q: ":SYST:ERR?", r: ":SYST:ERR 0, No error"}
  Julabo:
    eom: *bus
    dialogues:
      - {q: "version", r: "JULABO SIMULATED VERSION 1.0"}
      - {q: "out_mode_05 1"}
  Lauda:
    eom: *serial
    error: "ERR_3"
    dialogues:
      - {q: "TYPE", r: "PRO"}
      - {q: "VERSION", r: "SIMULATED"}
      - {q: "START", r: "OK"}
  FlukePG7000:
    eom: *serial
    error: "ERR #9"
    dialogues:
      - {q: "VER", r: "PG7601 SIMULATED"}
      - {q: "PISTON", r: "PISTON=1"}
  Fluke7341:
    eom: *serial
    dialogues:
      - {q: "*ver", r: "ver.7341,1.00"}
      - {q: "u", r: "u: C"}
      - {q: "u=c"}
      - {q: "sa=0"}
      - {q: "lf=on"}
  HP34970A:
    eom: *bus
    dialogues:
      - {q: "*IDN?", r: "HEWLETT-PACKARD,34970A,0,9-1-2"}
      - {q: "SYST:CTYP? 100", r: "HEWLETT-PACKARD,34903A,0,1.0"}
      - {q: "ROUT:DONE?", r: "1"}
resources:
  GPIB0::1::INSTR: {device: AH2500A}
  GPIB0::2::INSTR: {device: AH2550A}
  GPIB0::3::INSTR: {device: AH2700A}
  GPIB0::4::INSTR: {device: Ruska7250}
  GPIB0::5::INSTR: {device: FlukePG7000}
  GPIB0::6::INSTR: {device: Fluke7341}
  GPIB0::7::INSTR: {device: HP34970A}
  GPIB0::8::INSTR: {device: DruckPACE}
  GPIB0::9::INSTR: {device: Julabo}
  GPIB0::10::INSTR: {device: Lauda}
