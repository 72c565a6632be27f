# The parts of each protocol that need no physics. Identities that no source confirms are marked SIMULATED.
spec: "1.0"
devices:
  AH2500A:
    eom: &bus {GPIB INSTR: {q: "\n", r: "\n"}}
  AH2550A:
    eom: *bus
    dialogues:
      - {q: "*IDN?", r: "MANUFACTURER    ANDEEN-HAGERLING\nAH2550A\nSIMULATED\n1.0"}
  AH2700A:
    eom: *bus
    dialogues:
      - {q: "*IDN?", r: "ANDEEN-HAGERLING,AH2700A,SIMULATED,1.0"}
  Ruska7250:
    eom: &serial {GPIB INSTR: {q: "\n", r: "\r\n"}}
    dialogues:
      - {q: "*IDN?", r: "RUSKA,7250,SIMULATED,1.0"}
      - {q: "*CLS"}
  DruckPACE:
    eom: *bus
  Digiquartz:
    eom: *serial
  Julabo:
    eom: *bus
    dialogues:
      - {q: "version", r: "JULABO SIMULATED VERSION 1.0"}
      - {q: "out_mode_05 1"}
  Lauda:
    eom: *serial
    dialogues:
      - {q: "TYPE", r: "PRO"}
      - {q: "START", r: "OK"}
  FlukePG7000:
    eom: *serial
    dialogues:
      - {q: "VER", r: "PG7601 SIMULATED"}
      - {q: "PISTON", r: "PISTON=1"}
  Fluke7341:
    eom: *serial
    dialogues:
      - {q: "*ver", r: "ver.7341,1.00"}
  HP34970A:
    eom: *bus
    dialogues:
      - {q: "*IDN?", r: "HEWLETT-PACKARD,34970A,0,9-1-2"}
      - {q: "ROUT:DONE?", r: "1"}
  Fluke1502A:
    eom: *serial
    dialogues:
      - {q: "*IDN?", r: "HART,1502A,SIMULATED,1.0"}
      - {q: "*ver", r: "ver.1502,SIMULATED"}
  Fluke1594A:
    eom: *serial
    dialogues:
      - {q: "*IDN?", r: "FLUKE,1594,SIMULATED,1.10/1.00"}
  IsotechMilliK:
    eom: {GPIB INSTR: {q: "\r", r: "\r"}}
    dialogues:
      - {q: "*IDN?", r: "Isothermal Technology,milliK,SIMULATED,4.0.0"}
  ScpiMultimeter:
    eom: *bus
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
  GPIB0::11::INSTR: {device: Digiquartz}
  GPIB0::12::INSTR: {device: Fluke1502A}
  GPIB0::13::INSTR: {device: Fluke1594A}
  GPIB0::14::INSTR: {device: IsotechMilliK}
  GPIB0::15::INSTR: {device: ScpiMultimeter}
