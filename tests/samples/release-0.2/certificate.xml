<?xml version='1.0' encoding='utf-8'?>
<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si" schemaVersion="3.3.0">
  <dcc:administrativeData>
    <dcc:dccSoftware>
      <dcc:software>
        <dcc:name>
          <dcc:content lang="en">virialab</dcc:content>
        </dcc:name>
        <dcc:release>0.2.0</dcc:release>
      </dcc:software>
    </dcc:dccSoftware>
    <dcc:coreData>
      <dcc:countryCodeISO3166_1>ZZ</dcc:countryCodeISO3166_1>
      <dcc:usedLangCodeISO639_1>en</dcc:usedLangCodeISO639_1>
      <dcc:mandatoryLangCodeISO639_1>en</dcc:mandatoryLangCodeISO639_1>
      <dcc:uniqueIdentifier>20260302-6E6B600E</dcc:uniqueIdentifier>
      <dcc:beginPerformanceDate>2026-03-02</dcc:beginPerformanceDate>
      <dcc:endPerformanceDate>2026-03-02</dcc:endPerformanceDate>
      <dcc:performanceLocation>laboratory</dcc:performanceLocation>
      <dcc:issueDate>2026-12-24</dcc:issueDate>
    </dcc:coreData>
    <dcc:items>
      <dcc:item>
        <dcc:name>
          <dcc:content lang="en">RUSKA,7250,SIMULATED,1.0</dcc:content>
        </dcc:name>
        <dcc:identifications>
          <dcc:identification>
            <dcc:issuer>calibrationLaboratory</dcc:issuer>
            <dcc:value>RUSKA,7250,SIMULATED,1.0</dcc:value>
          </dcc:identification>
        </dcc:identifications>
      </dcc:item>
    </dcc:items>
    <dcc:calibrationLaboratory>
      <dcc:contact>
        <dcc:name>
          <dcc:content lang="en">not stated</dcc:content>
        </dcc:name>
        <dcc:location>
          <dcc:further>
            <dcc:content lang="en">not stated</dcc:content>
          </dcc:further>
        </dcc:location>
      </dcc:contact>
    </dcc:calibrationLaboratory>
    <dcc:respPersons>
      <dcc:respPerson>
        <dcc:person>
          <dcc:name>
            <dcc:content lang="en">not stated</dcc:content>
          </dcc:name>
        </dcc:person>
      </dcc:respPerson>
    </dcc:respPersons>
    <dcc:customer>
      <dcc:name>
        <dcc:content lang="en">not stated</dcc:content>
      </dcc:name>
      <dcc:location>
        <dcc:further>
          <dcc:content lang="en">not stated</dcc:content>
        </dcc:further>
      </dcc:location>
    </dcc:customer>
    <dcc:statements>
      <dcc:statement>
        <dcc:name>
          <dcc:content lang="en">Simulated</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">These readings come from a model of the bench, and certify no real gauge.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:name>
          <dcc:content lang="en">Scope</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">The results relate only to the gauge named here, as it was on the day.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement refType="basic_uncertainty">
        <dcc:name>
          <dcc:content lang="en">Uncertainty</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">Each U has k = 2, for a coverage of about 95 %.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:name>
          <dcc:content lang="en">Traceability</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">No traceability is claimed.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement refType="basic_validityRange">
        <dcc:name>
          <dcc:content lang="en">Range</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">Of absolute pressure.</dcc:content>
        </dcc:declaration>
        <dcc:data>
          <dcc:quantity refType="basic_validityRangeMin">
            <dcc:name>
              <dcc:content lang="en">Lowest reading</dcc:content>
            </dcc:name>
            <si:realListXMLList>
              <si:valueXMLList>70656.0</si:valueXMLList>
              <si:unitXMLList>\pascal</si:unitXMLList>
            </si:realListXMLList>
          </dcc:quantity>
          <dcc:quantity refType="basic_validityRangeMax">
            <dcc:name>
              <dcc:content lang="en">Highest reading</dcc:content>
            </dcc:name>
            <si:realListXMLList>
              <si:valueXMLList>1306531.0</si:valueXMLList>
              <si:unitXMLList>\pascal</si:unitXMLList>
            </si:realListXMLList>
          </dcc:quantity>
        </dcc:data>
      </dcc:statement>
      <dcc:statement refType="basic_conformity">
        <dcc:name>
          <dcc:content lang="en">Conformity</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">PASS: at every point the uncorrected gauge, once zeroed, is within the tolerance of ±1 psi, with U to spare. Guarded acceptance: a point passes if |correction| + U is within the tolerance. The chance that a point which passes is out of tolerance is then 2.3 % at most for each limit. Here it is below 0.01 % at the worst point.</dcc:content>
        </dcc:declaration>
        <dcc:conformity>pass</dcc:conformity>
        <dcc:data>
          <dcc:quantity refType="basic_toleranceLimitLower">
            <dcc:name>
              <dcc:content lang="en">Lower tolerance</dcc:content>
            </dcc:name>
            <si:realListXMLList>
              <si:valueXMLList>-6894.757293168361</si:valueXMLList>
              <si:unitXMLList>\pascal</si:unitXMLList>
            </si:realListXMLList>
          </dcc:quantity>
          <dcc:quantity refType="basic_toleranceLimitUpper">
            <dcc:name>
              <dcc:content lang="en">Upper tolerance</dcc:content>
            </dcc:name>
            <si:realListXMLList>
              <si:valueXMLList>6894.757293168361</si:valueXMLList>
              <si:unitXMLList>\pascal</si:unitXMLList>
            </si:realListXMLList>
          </dcc:quantity>
        </dcc:data>
      </dcc:statement>
      <dcc:statement refType="basic_recalibration">
        <dcc:name>
          <dcc:content lang="en">Recalibration</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">The date on which it is due.</dcc:content>
        </dcc:declaration>
        <dcc:date>2027-03-02</dcc:date>
      </dcc:statement>
      <dcc:statement>
        <dcc:name>
          <dcc:content lang="en">Remark</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">The pressure left at the zero was neither measured nor stated, so it is assumed.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:name>
          <dcc:content lang="en">Remark</dcc:content>
        </dcc:name>
        <dcc:declaration>
          <dcc:content lang="en">Not stated, and so in no budget: the reference's drift; tilt; mobility; the gauge's temperature.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
    </dcc:statements>
  </dcc:administrativeData>
  <dcc:measurementResults>
    <dcc:measurementResult>
      <dcc:name>
        <dcc:content lang="en">Calibration of a gauge for absolute pressure</dcc:content>
      </dcc:name>
      <dcc:usedMethods>
        <dcc:usedMethod>
          <dcc:name>
            <dcc:content lang="en">Direct comparison with a reference standard</dcc:content>
          </dcc:name>
        </dcc:usedMethod>
      </dcc:usedMethods>
      <dcc:measuringEquipments>
        <dcc:measuringEquipment refType="basic_normalUsed">
          <dcc:name>
            <dcc:content lang="en">demo piston-cylinder, 50 kPa/kg</dcc:content>
          </dcc:name>
          <dcc:description>
            <dcc:content lang="en">Tester: PG7601 SIMULATED, PISTON=1; Piston: demo piston-cylinder, 50 kPa/kg; Its certificate: none: simulated; Area: 196.1187 mm² at 20 °C, u = 75 ppm; Masses' certificate: none: simulated; Masses: 12 pieces and the tare, 31.500034 kg in all, u = 5 ppm; Gravity: 9.80712 m/s², u = 2 ppm</dcc:content>
          </dcc:description>
        </dcc:measuringEquipment>
      </dcc:measuringEquipments>
      <dcc:influenceConditions>
        <dcc:influenceCondition>
          <dcc:name>
            <dcc:content lang="en">Sequence</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">C; preloads: 1; 30 s at each point</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition>
          <dcc:name>
            <dcc:content lang="en">Readings</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">14 comparisons in series M1, M2</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition>
          <dcc:name>
            <dcc:content lang="en">Resolution</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">0.00015 psi</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition>
          <dcc:name>
            <dcc:content lang="en">Left at the zero</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">0 Pa, u = 10 Pa (assumed)</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition>
          <dcc:name>
            <dcc:content lang="en">Mounting position</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">not stated</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition>
          <dcc:name>
            <dcc:content lang="en">Room</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">21.6 °C</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition>
          <dcc:name>
            <dcc:content lang="en">Piston</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">22.0 to 22.1 °C</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition>
          <dcc:name>
            <dcc:content lang="en">Pressure</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">absolute, against a bell jar at 3.2 Pa</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
        <dcc:influenceCondition>
          <dcc:name>
            <dcc:content lang="en">Medium</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:text>
              <dcc:content lang="en">N2; gauge +0.25 m above the piston</dcc:content>
            </dcc:text>
          </dcc:data>
        </dcc:influenceCondition>
      </dcc:influenceConditions>
      <dcc:results>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="en">Results, with each reading less the zero</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:list>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Reference pressure</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>70008.60116541307 275024.7770578151 485040.5358746493 690055.3414984046 895071.9131920921 1105086.8615231733 1310100.1128098364</si:valueXMLList>
                  <si:unitXMLList>\pascal</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_measuredValue">
                <dcc:name>
                  <dcc:content lang="en">Reading</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>70681.5 277185.0 487854.5 692642.0 896569.5 1104507.5 1306528.5</si:valueXMLList>
                  <si:unitXMLList>\pascal</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Error: the reading less the reference</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>672.898834586922 2160.222942184919 2813.964125350729 2586.658501595375 1497.5868079079082 -579.3615231734002 -3571.612809836399</si:valueXMLList>
                  <si:unitXMLList>\pascal</si:unitXMLList>
                  <si:measurementUncertaintyUnivariateXMLList>
                    <si:expandedMUXMLList>
                      <si:valueExpandedMUXMLList>50.822999117406894 64.66824051366693 88.26299694218852 115.0492852285631 143.46728810224081 173.4336743914734 203.15868322005045</si:valueExpandedMUXMLList>
                      <si:coverageFactorXMLList>2</si:coverageFactorXMLList>
                      <si:coverageProbabilityXMLList>0.95</si:coverageProbabilityXMLList>
                    </si:expandedMUXMLList>
                  </si:measurementUncertaintyUnivariateXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="virialab_curve">
                <dcc:name>
                  <dcc:content lang="en">Correction by the curve</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>-676.3040734579034 -2152.3310418797973 -2814.197824623122 -2596.7385781763865 -1494.0964139296684 584.4772015641354 3568.8329198</si:valueXMLList>
                  <si:unitXMLList>\pascal</si:unitXMLList>
                  <si:measurementUncertaintyUnivariateXMLList>
                    <si:expandedMUXMLList>
                      <si:valueExpandedMUXMLList>50.336830400570925 61.70464590760059 86.09000100189007 113.02308979511402 142.13775436517818 172.32217127794127 203.01652694288902</si:valueExpandedMUXMLList>
                      <si:coverageFactorXMLList>2</si:coverageFactorXMLList>
                      <si:coverageProbabilityXMLList>0.95</si:coverageProbabilityXMLList>
                    </si:expandedMUXMLList>
                  </si:measurementUncertaintyUnivariateXMLList>
                </si:realListXMLList>
              </dcc:quantity>
            </dcc:list>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="en">Correction curve, of a reading x less the zero</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:formula>
              <dcc:latex>p = x + \sum_k c_k \, (x / \mathrm{scale})^k</dcc:latex>
            </dcc:formula>
            <dcc:list>
              <dcc:quantity refType="virialab_scale">
                <dcc:name>
                  <dcc:content lang="en">Scale</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>1306531.0</si:valueXMLList>
                  <si:unitXMLList>\pascal</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="virialab_coefficients">
                <dcc:name>
                  <dcc:content lang="en">Coefficients, from the constant</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>9.121314789209613 -13498.172258243898 15209.926697794237 1848.0001526568578</si:valueXMLList>
                  <si:unitXMLList>\pascal</si:unitXMLList>
                  <si:measurementUncertaintyUnivariateXMLList>
                    <si:expandedMUXMLList>
                      <si:valueExpandedMUXMLList>56.60516503035806 380.4926163362303 733.584947603548 458.17177019394506</si:valueExpandedMUXMLList>
                      <si:coverageFactorXMLList>2</si:coverageFactorXMLList>
                      <si:coverageProbabilityXMLList>0.95</si:coverageProbabilityXMLList>
                    </si:expandedMUXMLList>
                  </si:measurementUncertaintyUnivariateXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="virialab_covariance">
                <dcc:name>
                  <dcc:content lang="en">Their covariance, row by row</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>801.0361770285177 -2641.7596181175945 5116.78798930715 -2861.4598707458563 -2641.7596181175945 36193.65777159744 -58095.46840112453 34611.22037623111 5116.78798930715 -58095.46840112453 134536.71883762506 -82983.21349989028 -2861.4598707458563 34611.22037623111 -82983.21349989028 52480.3427506633</si:valueXMLList>
                  <si:unitXMLList>\pascal\tothe{2}</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
            </dcc:list>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="en">Readings of each series</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:list>
              <dcc:name>
                <dcc:content lang="en">Series M1, rising</dcc:content>
              </dcc:name>
              <dcc:quantity refType="virialab_seriesReference">
                <dcc:name>
                  <dcc:content lang="en">Reference pressure</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>70008.60490569337 275024.7917517948 485040.5617894438 690055.3783668161 895071.9610142104 1105086.9205660492 1310100.1828062322</si:valueXMLList>
                  <si:unitXMLList>\pascal</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="virialab_seriesReading">
                <dcc:name>
                  <dcc:content lang="en">Reading as shown</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>70766.0 277239.0 487910.0 692695.0 896609.0 1104558.0 1306585.0</si:valueXMLList>
                  <si:unitXMLList>\pascal</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="virialab_seriesZero">
                <dcc:name>
                  <dcc:content lang="en">Reading at zero</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>59.0</si:valueXMLList>
                  <si:unitXMLList>\pascal</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
            </dcc:list>
            <dcc:list>
              <dcc:name>
                <dcc:content lang="en">Series M2, falling</dcc:content>
              </dcc:name>
              <dcc:quantity refType="virialab_seriesReference">
                <dcc:name>
                  <dcc:content lang="en">Reference pressure</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>70008.59742513279 275024.76236383535 485040.50995985477 690055.3046299932 895071.8653699738 1105086.8024802976 1310100.0428134406</si:valueXMLList>
                  <si:unitXMLList>\pascal</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="virialab_seriesReading">
                <dcc:name>
                  <dcc:content lang="en">Reading as shown</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>70715.0 277249.0 487917.0 692707.0 896648.0 1104575.0 1306590.0</si:valueXMLList>
                  <si:unitXMLList>\pascal</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="virialab_seriesZero">
                <dcc:name>
                  <dcc:content lang="en">Reading at zero</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>62.0</si:valueXMLList>
                  <si:unitXMLList>\pascal</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
            </dcc:list>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="en">The whole evaluation, with its budgets</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:byteData>
              <dcc:fileName>calibration.json</dcc:fileName>
              <dcc:mimeType>application/json</dcc:mimeType>
              <dcc:dataBase64>eyJmb3JtYXQiOjIsImdhdWdlIjoiUlVTS0EsNzI1MCxTSU1VTEFURUQsMS4wIiwiZGF0ZSI6IjIwMjYtMDMtMDIiLCJkdWUiOiIyMDI3LTAzLTAyIiwidmFsaWRfcmFuZ2UiOls3MDY1Ni4wLDEzMDY1MzEuMF0sInNjYWxlIjoxMzA2NTMxLjAsImNvZWZmaWNpZW50cyI6WzkuMTIxMzE0Nzg5MjA5NjEzLC0xMzQ5OC4xNzIyNTgyNDM4OTgsMTUyMDkuOTI2Njk3Nzk0MjM3LDE4NDguMDAwMTUyNjU2ODU3OF0sImNvdmFyaWFuY2UiOltbODAxLjAzNjE3NzAyODUxNzcsLTI2NDEuNzU5NjE4MTE3NTk0NSw1MTE2Ljc4Nzk4OTMwNzE1LC0yODYxLjQ1OTg3MDc0NTg1NjNdLFstMjY0MS43NTk2MTgxMTc1OTQ1LDM2MTkzLjY1Nzc3MTU5NzQ0LC01ODA5NS40Njg0MDExMjQ1MywzNDYxMS4yMjAzNzYyMzExMV0sWzUxMTYuNzg3OTg5MzA3MTUsLTU4MDk1LjQ2ODQwMTEyNDUzLDEzNDUzNi43MTg4Mzc2MjUwNiwtODI5ODMuMjEzNDk5ODkwMjhdLFstMjg2MS40NTk4NzA3NDU4NTYzLDM0NjExLjIyMDM3NjIzMTExLC04Mjk4My4yMTM0OTk4OTAyOCw1MjQ4MC4zNDI3NTA2NjMzXV0sImluY2x1ZGVzX3JlZmVyZW5jZSI6dHJ1ZSwiaHlzdGVyZXNpcyI6eyJ2YWx1ZSI6MTcuMTkwNTMwNzI1NjM1LCJ1IjoxNC4zMDczNTIzMzMxODQ1NDV9LCJ1X3N0cnVjdHVyZSI6MC4wLCJ1X2RyaWZ0IjowLjAsInBvaW50cyI6W3sicmVhZGluZyI6NzA2ODEuNSwiY29ycmVjdGlvbiI6LTY3Mi44OTg4MzQ1ODY5MjIsImZpdHRlZCI6LTY3Ni4zMDQwNzM0NTc5MDM0LCJVIjo1MC4zMzY4MzA0MDA1NzA5MjUsImJ1ZGdldCI6eyJwaXN0b24gYXJlYSI6NS4yNDY1Nzg0NDk2NzEwOTEsIm1hc3NlcyI6MC4zNTAwMDk5NTU2NjA2MzEzNywiZ3Jhdml0eSI6MC4xNDI3NTM0ODc0ODE4ODY5NiwicGlzdG9uIHRlbXBlcmF0dXJlIjowLjEyNjAwMTAzMzY2MDQ2MjkyLCJ0aGVybWFsIGV4cGFuc2lvbiI6MC4wNDMwMjk0NzY4ODg4NDQwNCwiZGlzdG9ydGlvbiI6MC4wMDI0NDAzMzIyNjM1NzExMDYsImdhcyBoZWFkIjowLjAzOTI0MDM4MjU3MzM2MDkzLCJiZWxsLWphciBwcmVzc3VyZSI6MC40OTk5ODU5ODcwMTMxMTEzNywicHJlc3N1cmUgbGVmdCBhdCB0aGUgemVybyI6MTAuMDAwMDAwMDAwMDAwMDAyLCJzY2F0dGVyIG9mIHRoZSByZWFkaW5ncyI6MTIuNjYxNDA2NzU0MjY4NjY4LCJ6ZXJvIjoxOC41Nzk1MzYzODI2NjI5NjJ9LCJVX21lYXN1cmVkIjo1MC44MjI5OTkxMTc0MDY4OTQsImJ1ZGdldF9tZWFzdXJlZCI6eyJwaXN0b24gYXJlYSI6NS4yNDcyMjY5NDE2Nzc2MTMsIm1hc3NlcyI6MC4zNTAwMjY5ODE3NzEwMTY3NywiZ3Jhdml0eSI6MC4xNDI3NjA0MzE2ODU1NzczNCwicGlzdG9uIHRlbXBlcmF0dXJlIjowLjEyNjAwNzM4OTczNTI5MjY2LCJ0aGVybWFsIGV4cGFuc2lvbiI6MC4wNDMwMzE1MjM1ODEwNjU5MiwiZGlzdG9ydGlvbiI6MC4wMDI0NTA0NDY0MzU1MTUzODUsImdhcyBoZWFkIjowLjAzOTI0MjI5MTgwNzU0NTU1LCJiZWxsLWphciBwcmVzc3VyZSI6MC40OTk5ODU5ODcwMTAzOTkyLCJwcmVzc3VyZSBsZWZ0IGF0IHRoZSB6ZXJvIjoxMC4wLCJyZXNvbHV0aW9uIjowLjI4ODY3NTEzNDU5NDgxMjksInplcm8gZGV2aWF0aW9uIjowLjg2NjAyNTQwMzc4NDQzODgsImh5c3RlcmVzaXMiOjE0LjcyMDI3MjQxMjUwMjEzMiwic2NhdHRlciBvZiB0aGUgcmVhZGluZ3MiOjE3LjMyODU2MDM4NjI2NTIyfSwic2VyaWVzIjp7IjEiOi02OTguMzk1MDk0MzA2NjMwMiwiMiI6LTY0Ny40MDI1NzQ4NjcyMTM4fSwiaHlzdGVyZXNpcyI6NTAuOTkyNTE5NDM5NDE2MzU1LCJyZXBlYXRhYmlsaXR5IjpudWxsLCJyZXByb2R1Y2liaWxpdHkiOm51bGwsImRyaWZ0IjpudWxsLCJVX2RyaWZ0IjpudWxsfSx7InJlYWRpbmciOjI3NzE4NS4wLCJjb3JyZWN0aW9uIjotMjE2MC4yMjI5NDIxODQ5MTksImZpdHRlZCI6LTIxNTIuMzMxMDQxODc5Nzk3MywiVSI6NjEuNzA0NjQ1OTA3NjAwNTksImJ1ZGdldCI6eyJwaXN0b24gYXJlYSI6MjAuNjEzMTc0OTIzMzM5NTMyLCJtYXNzZXMiOjEuMzc1MTQ2OTY2ODY1Njg0MiwiZ3Jhdml0eSI6MC41NjA4NjEyNjIxNTA4MDIsInBpc3RvbiB0ZW1wZXJhdHVyZSI6MC40OTUwNDI4ODc4OTkxMDgxNiwidGhlcm1hbCBleHBhbnNpb24iOjAuMTY5MDU3Mzc1OTE3MDcwOCwiZGlzdG9ydGlvbiI6MC4wMzc4NDI1ODQyNjQwNTM5NSwiZ2FzIGhlYWQiOjAuMTU0MTY1NTE3Njc5MDk3MTQsImJlbGwtamFyIHByZXNzdXJlIjowLjQ5OTk4NTk4Njk4Nzg4NjY1LCJwcmVzc3VyZSBsZWZ0IGF0IHRoZSB6ZXJvIjoxMC4wMDAwMDAwMDAwMDAwMDIsInNjYXR0ZXIgb2YgdGhlIHJlYWRpbmdzIjo4Ljg4ODcxNDg0NDI1MTY4NCwiemVybyI6MTguNTc5NTM2MzgyNjYyOTYyfSwiVV9tZWFzdXJlZCI6NjQuNjY4MjQwNTEzNjY2OTMsImJ1ZGdldF9tZWFzdXJlZCI6eyJwaXN0b24gYXJlYSI6MjAuNjE0MTI4NDQ0NTM3NDkyLCJtYXNzZXMiOjEuMzc1MTA3NTA3NTQyNzYwMSwiZ3Jhdml0eSI6MC41NjA4NDUxNjg1MTgwNjU1LCJwaXN0b24gdGVtcGVyYXR1cmUiOjAuNDk1MDI5NTczODc1MDI0NywidGhlcm1hbCBleHBhbnNpb24iOjAuMTY5MDUyNTk5NDI1MTQxNywiZGlzdG9ydGlvbiI6MC4wMzc4MTk0NzMwNzM3NzIyNywiZ2FzIGhlYWQiOjAuMTU0MTYxMDk0MTUwNTI2OTUsImJlbGwtamFyIHByZXNzdXJlIjowLjQ5OTk4NTk4NzAxMDM5OTIsInByZXNzdXJlIGxlZnQgYXQgdGhlIHplcm8iOjEwLjAsInJlc29sdXRpb24iOjAuMjg4Njc1MTM0NTk0ODEyOSwiemVybyBkZXZpYXRpb24iOjAuODY2MDI1NDAzNzg0NDM4OCwiaHlzdGVyZXNpcyI6Mi44OTUyMzQ5MTkwOTg5MDUzLCJzY2F0dGVyIG9mIHRoZSByZWFkaW5ncyI6MjIuNTUxNzg1NzMyNDQxMjc4fSwic2VyaWVzIjp7IjEiOi0yMTU1LjIwODI0ODIwNTE5MiwiMiI6LTIxNjUuMjM3NjM2MTY0NjQ1N30sImh5c3RlcmVzaXMiOjEwLjAyOTM4Nzk1OTQ1Mzc0MywicmVwZWF0YWJpbGl0eSI6bnVsbCwicmVwcm9kdWNpYmlsaXR5IjpudWxsLCJkcmlmdCI6bnVsbCwiVV9kcmlmdCI6bnVsbH0seyJyZWFkaW5nIjo0ODc4NTQuNSwiY29ycmVjdGlvbiI6LTI4MTMuOTY0MTI1MzUwNzI5LCJmaXR0ZWQiOi0yODE0LjE5NzgyNDYyMzEyMiwiVSI6ODYuMDkwMDAxMDAxODkwMDcsImJ1ZGdldCI6eyJwaXN0b24gYXJlYSI6MzYuMzUzMDIyNzEzOTYwMDk0LCJtYXNzZXMiOjIuNDI1MTg0MzM1MDMyNjE1LCJncmF2aXR5IjowLjk4OTEyNDc4NDUwMzQ2NzEsInBpc3RvbiB0ZW1wZXJhdHVyZSI6MC44NzMwNDg2ODkyNTU4OTIyLCJ0aGVybWFsIGV4cGFuc2lvbiI6MC4yOTgxNDY0Nzc1NzQ1MzUxNiwiZGlzdG9ydGlvbiI6MC4xMTc2MzIxNjMwNzc3MzMyNSwiZ2FzIGhlYWQiOjAuMjcxODgyMjA4MjI3NDYzNDUsImJlbGwtamFyIHByZXNzdXJlIjowLjQ5OTk4NTk4Njk4ODAyNTY1LCJwcmVzc3VyZSBsZWZ0IGF0IHRoZSB6ZXJvIjo5Ljk5OTk5OTk5OTk5OTk5OCwic2NhdHRlciBvZiB0aGUgcmVhZGluZ3MiOjguODM2Mzk2MzI0NzMxNTc5LCJ6ZXJvIjoxOC41Nzk1MzYzODI2NjI5Nn0sIlVfbWVhc3VyZWQiOjg4LjI2Mjk5Njk0MjE4ODUyLCJidWRnZXRfbWVhc3VyZWQiOnsicGlzdG9uIGFyZWEiOjM2LjM1NTc2NTA1NTc2NTgzLCJtYXNzZXMiOjIuNDI1MTg1NTAzNDgzNzQ5LCJncmF2aXR5IjowLjk4OTEyNTI2MTE5NzU2MDQsInBpc3RvbiB0ZW1wZXJhdHVyZSI6MC44NzMwNTA2ODEzMjY1NDAzLCJ0aGVybWFsIGV4cGFuc2lvbiI6MC4yOTgxNDY4MDc1NzkyMjQ5LCJkaXN0b3J0aW9uIjowLjExNzYzMzc5MTMyODMxNjMsImdhcyBoZWFkIjowLjI3MTg4MjMzOTE3NTg0NDM3LCJiZWxsLWphciBwcmVzc3VyZSI6MC40OTk5ODU5ODcwMTAzOTkyLCJwcmVzc3VyZSBsZWZ0IGF0IHRoZSB6ZXJvIjoxMC4wLCJyZXNvbHV0aW9uIjowLjI4ODY3NTEzNDU5NDgxMjksInplcm8gZGV2aWF0aW9uIjowLjg2NjAyNTQwMzc4NDQzODgsImh5c3RlcmVzaXMiOjIuMDM1Njg3ODU1NzQ2MjY3NCwic2NhdHRlciBvZiB0aGUgcmVhZGluZ3MiOjIyLjY0NTU2MDI2OTM0ODEzNX0sInNlcmllcyI6eyIxIjotMjgxMC40MzgyMTA1NTYyMjU0LCIyIjotMjgxNy40OTAwNDAxNDUyMzIzfSwiaHlzdGVyZXNpcyI6Ny4wNTE4Mjk1ODkwMDY5NTcsInJlcGVhdGFiaWxpdHkiOm51bGwsInJlcHJvZHVjaWJpbGl0eSI6bnVsbCwiZHJpZnQiOm51bGwsIlVfZHJpZnQiOm51bGx9LHsicmVhZGluZyI6NjkyNjQyLjAsImNvcnJlY3Rpb24iOi0yNTg2LjY1ODUwMTU5NTM3NSwiZml0dGVkIjotMjU5Ni43Mzg1NzgxNzYzODY1LCJVIjoxMTMuMDIzMDg5Nzk1MTE0MDIsImJ1ZGdldCI6eyJwaXN0b24gYXJlYSI6NTEuNzE3OTE5MDU2NzEyMjUsIm1hc3NlcyI6My40NTAyMDc5MjY4MjkwMzksImdyYXZpdHkiOjEuNDA3MTg2MzAwNDMzMDA0MywicGlzdG9uIHRlbXBlcmF0dXJlIjoxLjI0MjA0OTcxMzM5Mjg4NzYsInRoZXJtYWwgZXhwYW5zaW9uIjowLjQyNDE2MDQ2MTA1MjE0NTksImRpc3RvcnRpb24iOjAuMjM4MDY4ODgzOTUzMTQxNCwiZ2FzIGhlYWQiOjAuMzg2Nzk0NzIzMzIyMTkwMywiYmVsbC1qYXIgcHJlc3N1cmUiOjAuNDk5OTg1OTg3MDA2MDMwODYsInByZXNzdXJlIGxlZnQgYXQgdGhlIHplcm8iOjkuOTk5OTk5OTk5OTk5OTk1LCJzY2F0dGVyIG9mIHRoZSByZWFkaW5ncyI6Ny41ODYxMzIyNDMwMzU3OTgsInplcm8iOjE4LjU3OTUzNjM4MjY2Mjk1fSwiVV9tZWFzdXJlZCI6MTE1LjA0OTI4NTIyODU2MzEsImJ1ZGdldF9tZWFzdXJlZCI6eyJwaXN0b24gYXJlYSI6NTEuNzIyNTUxMDk0OTc3NjI1LCJtYXNzZXMiOjMuNDUwMjU4MzI3MDE3MjA2NSwiZ3Jhdml0eSI6MS40MDcyMDY4NTY2MjAwMjY0LCJwaXN0b24gdGVtcGVyYXR1cmUiOjEuMjQyMDcwMDkyNzExNjIyLCJ0aGVybWFsIGV4cGFuc2lvbiI6MC40MjQxNjY5MzY1Mjc1ODc5LCJkaXN0b3J0aW9uIjowLjIzODA5MjMyMzIzMzQxNzcyLCJnYXMgaGVhZCI6MC4zODY4MDAzNzM0MzQ4ODc2LCJiZWxsLWphciBwcmVzc3VyZSI6MC40OTk5ODU5ODcwMTAzOTkyLCJwcmVzc3VyZSBsZWZ0IGF0IHRoZSB6ZXJvIjoxMC4wLCJyZXNvbHV0aW9uIjowLjI4ODY3NTEzNDU5NDgxMjksInplcm8gZGV2aWF0aW9uIjowLjg2NjAyNTQwMzc4NDQzODgsImh5c3RlcmVzaXMiOjMuNDg1Mzg3NjAyNDIxOTgzLCJzY2F0dGVyIG9mIHRoZSByZWFkaW5ncyI6MjIuNDY4MTQ0MDc1OTkzMzQ0fSwic2VyaWVzIjp7IjEiOi0yNTgwLjYyMTYzMzE4MzkwOTYsIjIiOi0yNTkyLjY5NTM3MDAwNjg0MDd9LCJoeXN0ZXJlc2lzIjoxMi4wNzM3MzY4MjI5MzEwOTYsInJlcGVhdGFiaWxpdHkiOm51bGwsInJlcHJvZHVjaWJpbGl0eSI6bnVsbCwiZHJpZnQiOm51bGwsIlVfZHJpZnQiOm51bGx9LHsicmVhZGluZyI6ODk2NTY5LjUsImNvcnJlY3Rpb24iOi0xNDk3LjU4NjgwNzkwNzkwODIsImZpdHRlZCI6LTE0OTQuMDk2NDEzOTI5NjY4NCwiVSI6MTQyLjEzNzc1NDM2NTE3ODE4LCJidWRnZXQiOnsicGlzdG9uIGFyZWEiOjY3LjA4NDY5NjUyNjgxMDYsIm1hc3NlcyI6NC40NzUzNTcwMTI0NDAwMDIsImdyYXZpdHkiOjEuODI1Mjk4OTk5NzE3ODg3LCJwaXN0b24gdGVtcGVyYXR1cmUiOjEuNjExMDk1OTE0MzU3MDgxNSwidGhlcm1hbCBleHBhbnNpb24iOjAuNTUwMTg5ODkyNDY0NjI4LCJkaXN0b3J0aW9uIjowLjQwMDU4MzA4NDg3OTQ0Njc3LCJnYXMgaGVhZCI6MC41MDE3MjEzNTQxOTU3MzY0LCJiZWxsLWphciBwcmVzc3VyZSI6MC40OTk5ODU5ODcwMzQ0NjQ5LCJwcmVzc3VyZSBsZWZ0IGF0IHRoZSB6ZXJvIjo5Ljk5OTk5OTk5OTk5OTk5Mywic2NhdHRlciBvZiB0aGUgcmVhZGluZ3MiOjguODQ5MjEzMDA0NjkwNzA5LCJ6ZXJvIjoxOC41Nzk1MzYzODI2NjI5NDh9LCJVX21lYXN1cmVkIjoxNDMuNDY3Mjg4MTAyMjQwODEsImJ1ZGdldF9tZWFzdXJlZCI6eyJwaXN0b24gYXJlYSI6NjcuMDg5NDYzMjA4MDM0MTgsIm1hc3NlcyI6NC40NzUzMzk1NjA1NjM3NzMsImdyYXZpdHkiOjEuODI1MjkxODgyMTA3ODQxNCwicGlzdG9uIHRlbXBlcmF0dXJlIjoxLjYxMTA5MjUzMTY0NTU5MTMsInRoZXJtYWwgZXhwYW5zaW9uIjowLjU1MDE4ODA5OTM4Mzg5NTcsImRpc3RvcnRpb24iOjAuNDAwNTg0NTEwNDE5NzgwNSwiZ2FzIGhlYWQiOjAuNTAxNzE5Mzk3NjM4NDU4OSwiYmVsbC1qYXIgcHJlc3N1cmUiOjAuNDk5OTg1OTg3MDEwMzk5MiwicHJlc3N1cmUgbGVmdCBhdCB0aGUgemVybyI6MTAuMCwicmVzb2x1dGlvbiI6MC4yODg2NzUxMzQ1OTQ4MTI5LCJ6ZXJvIGRldmlhdGlvbiI6MC44NjYwMjU0MDM3ODQ0Mzg4LCJoeXN0ZXJlc2lzIjoxMS4yODU5NDAzNjIwNTQ3NjcsInNjYXR0ZXIgb2YgdGhlIHJlYWRpbmdzIjoxOS43MzgxMDk3MTQ1MzA3OX0sInNlcmllcyI6eyIxIjotMTQ3OC4wMzg5ODU3ODk2MzcsIjIiOi0xNTE3LjEzNDYzMDAyNjE3OTR9LCJoeXN0ZXJlc2lzIjozOS4wOTU2NDQyMzY1NDIyODQsInJlcGVhdGFiaWxpdHkiOm51bGwsInJlcHJvZHVjaWJpbGl0eSI6bnVsbCwiZHJpZnQiOm51bGwsIlVfZHJpZnQiOm51bGx9LHsicmVhZGluZyI6MTEwNDUwNy41LCJjb3JyZWN0aW9uIjo1NzkuMzYxNTIzMTczNDAwMiwiZml0dGVkIjo1ODQuNDc3MjAxNTY0MTM1NCwiVSI6MTcyLjMyMjE3MTI3Nzk0MTI3LCJidWRnZXQiOnsicGlzdG9uIGFyZWEiOjgyLjgyNTE5NDg2NTMyMzE3LCJtYXNzZXMiOjUuNTI1NDM3Nzc5ODkxMDY4LCJncmF2aXR5IjoyLjI1MzU4MDIyMjc0NDY5NywicGlzdG9uIHRlbXBlcmF0dXJlIjoxLjk4OTExNzMzOTA0MzA4NjMsInRoZXJtYWwgZXhwYW5zaW9uIjowLjY3OTI4NDM5MTQyMjc0MDIsImRpc3RvcnRpb24iOjAuNjEwNjQzMzU0ODUxNTc5NCwiZ2FzIGhlYWQiOjAuNjE5NDQzMDU1NzMzNzg5NywiYmVsbC1qYXIgcHJlc3N1cmUiOjAuNDk5OTg1OTg3MDY3MDg5MiwicHJlc3N1cmUgbGVmdCBhdCB0aGUgemVybyI6OS45OTk5OTk5OTk5OTk5OSwic2NhdHRlciBvZiB0aGUgcmVhZGluZ3MiOjguODAyNjY1NDYzNzM4MTY3LCJ6ZXJvIjoxOC41Nzk1MzYzODI2NjI5NH0sIlVfbWVhc3VyZWQiOjE3My40MzM2NzQzOTE0NzM0LCJidWRnZXRfbWVhc3VyZWQiOnsicGlzdG9uIGFyZWEiOjgyLjgzMTAxOTU0ODE2MTUsIm1hc3NlcyI6NS41MjU0MTIyMDE4NTcxNTEsImdyYXZpdHkiOjIuMjUzNTY5NzkwODQ5OTM4LCJwaXN0b24gdGVtcGVyYXR1cmUiOjEuOTg5MTExNzExNDU5NTE0NywidGhlcm1hbCBleHBhbnNpb24iOjAuNjc5MjgxNjQ5MjQ5NzQxNCwiZGlzdG9ydGlvbiI6MC42MTA2MjA3MTMyNTEzMDMzLCJnYXMgaGVhZCI6MC42MTk0NDAxODgzNTc5MDY4LCJiZWxsLWphciBwcmVzc3VyZSI6MC40OTk5ODU5ODcwMTAzOTkyLCJwcmVzc3VyZSBsZWZ0IGF0IHRoZSB6ZXJvIjoxMC4wLCJyZXNvbHV0aW9uIjowLjI4ODY3NTEzNDU5NDgxMjksInplcm8gZGV2aWF0aW9uIjowLjg2NjAyNTQwMzc4NDQzODgsImh5c3RlcmVzaXMiOjQuOTQxNTY1NzA4MzMyMTczLCJzY2F0dGVyIG9mIHRoZSByZWFkaW5ncyI6MjIuMTkzMzg1MzUwMzQ1ODh9LCJzZXJpZXMiOnsiMSI6NTg3LjkyMDU2NjA0OTE3MTYsIjIiOjU3MC44MDI0ODAyOTc2Mjg4fSwiaHlzdGVyZXNpcyI6MTcuMTE4MDg1NzUxNTQyODIsInJlcGVhdGFiaWxpdHkiOm51bGwsInJlcHJvZHVjaWJpbGl0eSI6bnVsbCwiZHJpZnQiOm51bGwsIlVfZHJpZnQiOm51bGx9LHsicmVhZGluZyI6MTMwNjUyOC41LCJjb3JyZWN0aW9uIjozNTcxLjYxMjgwOTgzNjM5OSwiZml0dGVkIjozNTY4LjgzMjkxOTgsIlUiOjIwMy4wMTY1MjY5NDI4ODkwMiwiYnVkZ2V0Ijp7InBpc3RvbiBhcmVhIjo5OC4xOTAxMDE4NzE0MDA3MSwibWFzc2VzIjo2LjU1MDQ2MjA4MzEwOTAxNCwiZ3Jhdml0eSI6Mi42NzE2NDIwMjg5MDAwMTAyLCJwaXN0b24gdGVtcGVyYXR1cmUiOjIuMzU4MTE4NjE5MDczNDMyMiwidGhlcm1hbCBleHBhbnNpb24iOjAuODA1Mjk4NTM0ODQzMTYyOSwiZGlzdG9ydGlvbiI6MC44NTgxODcyMjc1MjIzOTk1LCJnYXMgaGVhZCI6MC43MzQzNTU3OTI2MjMyNTQxLCJiZWxsLWphciBwcmVzc3VyZSI6MC40OTk5ODU5ODcwOTU0MDA5MywicHJlc3N1cmUgbGVmdCBhdCB0aGUgemVybyI6OS45OTk5OTk5OTk5OTk5OSwic2NhdHRlciBvZiB0aGUgcmVhZGluZ3MiOjEyLjYzNTMxMDUxMjkxNzQsInplcm8iOjE4LjU3OTUzNjM4MjY2MjkzN30sIlVfbWVhc3VyZWQiOjIwMy4xNTg2ODMyMjAwNTA0NSwiYnVkZ2V0X21lYXN1cmVkIjp7InBpc3RvbiBhcmVhIjo5OC4xOTc2NzAwMjYyNjEwNSwibWFzc2VzIjo2LjU1MDQ3NTk4MjUwOTk2MSwiZ3Jhdml0eSI6Mi42NzE2NDc2OTgwNjkyMDgsInBpc3RvbiB0ZW1wZXJhdHVyZSI6Mi4zNTgxMjc4Njc0Njc1OTUsInRoZXJtYWwgZXhwYW5zaW9uIjowLjgwNTMwMDY2NjQ4Njg1ODksImRpc3RvcnRpb24iOjAuODU4MTk4NzYzODA4MDMxMiwiZ2FzIGhlYWQiOjAuNzM0MzU3MzUxMzU2MTUxNSwiYmVsbC1qYXIgcHJlc3N1cmUiOjAuNDk5OTg1OTg3MDEwMzk5MiwicHJlc3N1cmUgbGVmdCBhdCB0aGUgemVybyI6MTAuMCwicmVzb2x1dGlvbiI6MC4yODg2NzUxMzQ1OTQ4MTI5LCJ6ZXJvIGRldmlhdGlvbiI6MC44NjYwMjU0MDM3ODQ0Mzg4LCJoeXN0ZXJlc2lzIjoxLjQ4Mzc4ODExMDk1ODUzNSwic2NhdHRlciBvZiB0aGUgcmVhZGluZ3MiOjIyLjY4ODQwNjY4MjcxOTkxNX0sInNlcmllcyI6eyIxIjozNTc0LjE4MjgwNjIzMjI0NTYsIjIiOjM1NjkuMDQyODEzNDQwNTUyfSwiaHlzdGVyZXNpcyI6NS4xMzk5OTI3OTE2OTM2NTgsInJlcGVhdGFiaWxpdHkiOm51bGwsInJlcHJvZHVjaWJpbGl0eSI6bnVsbCwiZHJpZnQiOm51bGwsIlVfZHJpZnQiOm51bGx9XSwiZml0Ijp7ImRlZ3JlZSI6MywiY3JpdGVyaW9uIjoibG93ZXN0IGNvcnJlY3RlZCBBa2Fpa2UgaW5mb3JtYXRpb24gY3JpdGVyaW9uIChBSUNjKSIsInNjb3JlcyI6eyIxIjoxMjIuODk1MjU0MTAyMzA3ODIsIjIiOjI2LjcxOTU5Mjc5NjA2ODAxNCwiMyI6MC4wLCI0Ijo2LjI3OTk0MzMwMTE3OTE1OSwiNSI6MTguMjcyMDM2NjkxNzMyMTF9LCJzY2F0dGVyIjoxNi4wMTgxNTc0MDA0NDA4MTcsImRvZiI6OX0sInplcm9fZGV2aWF0aW9uIjozLjAsInRvbGVyYW5jZSI6Njg5NC43NTcyOTMxNjgzNjEsInBhc3NlZCI6dHJ1ZSwicHJldmlvdXNfZGF0ZSI6bnVsbCwibGFib3JhdG9yeSI6IiIsInVuaXQiOiJwc2kiLCJzaW11bGF0ZWQiOnRydWUsImNvbmRpdGlvbnMiOnsiU2VxdWVuY2UiOiJDOyBwcmVsb2FkczogMTsgMzAgcyBhdCBlYWNoIHBvaW50IiwiUmVhZGluZ3MiOiIxNCBjb21wYXJpc29ucyBpbiBzZXJpZXMgTTEsIE0yIiwiUmVzb2x1dGlvbiI6IjAuMDAwMTUgcHNpIiwiTGVmdCBhdCB0aGUgemVybyI6IjAgUGEsIHUgPSAxMCBQYSAoYXNzdW1lZCkiLCJNb3VudGluZyBwb3NpdGlvbiI6Im5vdCBzdGF0ZWQiLCJSb29tIjoiMjEuNiDCsEMiLCJQaXN0b24iOiIyMi4wIHRvIDIyLjEgwrBDIiwiUHJlc3N1cmUiOiJhYnNvbHV0ZSwgYWdhaW5zdCBhIGJlbGwgamFyIGF0IDMuMiBQYSIsIk1lZGl1bSI6Ik4yOyBnYXVnZSArMC4yNSBtIGFib3ZlIHRoZSBwaXN0b24ifSwidHJhY2VhYmlsaXR5Ijp7IlRlc3RlciI6IlBHNzYwMSBTSU1VTEFURUQsIFBJU1RPTj0xIiwiUGlzdG9uIjoiZGVtbyBwaXN0b24tY3lsaW5kZXIsIDUwIGtQYS9rZyIsIkl0cyBjZXJ0aWZpY2F0ZSI6Im5vbmU6IHNpbXVsYXRlZCIsIkFyZWEiOiIxOTYuMTE4NyBtbcKyIGF0IDIwIMKwQywgdSA9IDc1IHBwbSIsIk1hc3NlcycgY2VydGlmaWNhdGUiOiJub25lOiBzaW11bGF0ZWQiLCJNYXNzZXMiOiIxMiBwaWVjZXMgYW5kIHRoZSB0YXJlLCAzMS41MDAwMzQga2cgaW4gYWxsLCB1ID0gNSBwcG0iLCJHcmF2aXR5IjoiOS44MDcxMiBtL3PCsiwgdSA9IDIgcHBtIiwiU3RhdGVtZW50IjoiTm8gdHJhY2VhYmlsaXR5IGlzIGNsYWltZWQuIn0sInJlbWFya3MiOlsiVGhlIHByZXNzdXJlIGxlZnQgYXQgdGhlIHplcm8gd2FzIG5laXRoZXIgbWVhc3VyZWQgbm9yIHN0YXRlZCwgc28gaXQgaXMgYXNzdW1lZC4iLCJOb3Qgc3RhdGVkLCBhbmQgc28gaW4gbm8gYnVkZ2V0OiB0aGUgcmVmZXJlbmNlJ3MgZHJpZnQ7IHRpbHQ7IG1vYmlsaXR5OyB0aGUgZ2F1Z2UncyB0ZW1wZXJhdHVyZS4iXSwid2FybmluZ3MiOltdLCJtb2RlIjoiYWJzb2x1dGUiLCJvZl9yYXdfcmVhZGluZ3MiOmZhbHNlLCJhdF96ZXJvIjp7InZhbHVlIjowLjAsInUiOjEwLjAsIm9yaWdpbiI6ImFzc3VtZWQifSwic2hhcmVkIjp7InBpc3RvbiBhcmVhOiBkZW1vIHBpc3Rvbi1jeWxpbmRlciwgNTAga1BhL2tnOyAxOTYuMTE4NyBtbcKyIGF0IDIwIMKwQywgdSA9IDc1IHBwbSI6Wy0wLjAwMDQ0MzgxMDY0NDIzNDU5OTA0LC05Ni45MTE1MDI3ODY5NTIxMSwtMS4xMzk4NDM4OTAwMTI1ODUzLC0wLjEzODUwMTk3NzYxMTQ2MTc3XSwiZGlzdG9ydGlvbjogZGVtbyBwaXN0b24tY3lsaW5kZXIsIDUwIGtQYS9rZzsgMTk2LjExODcgbW3CsiBhdCAyMCDCsEMsIHUgPSA3NSBwcG0iOlswLjAwMDA0ODg3MDQ1NDk2NjI1NDAzLC0wLjAwMDkxNzM3NDk1MjY0MjE4NTksLTAuODMyMjExMjQzNDUwNjM5NiwtMC4wMjUxMTA4MTAyODQ0ODQ3OF0sInRoZXJtYWwgZXhwYW5zaW9uOiBkZW1vIHBpc3Rvbi1jeWxpbmRlciwgNTAga1BhL2tnOyAxOTYuMTE4NyBtbcKyIGF0IDIwIMKwQywgdSA9IDc1IHBwbSI6Wy0zLjcyOTU1MDM1ODY5MzU3M2UtNiwtMC43OTQ4MTE4MTU1NjQ0Njc3LC0wLjAwOTM0ODQ1Mzc2MTg0NTc4NywtMC4wMDExMzYwOTkxMDc3MzI4MjQyXSwibWFzc2VzOiAxMiBwaWVjZXMgYW5kIHRoZSB0YXJlLCAzMS41MDAwMzQga2cgaW4gYWxsLCB1ID0gNSBwcG0iOlswLjAwMDAyOTYwNzQ0MDY0NTY3MzY2Niw2LjQ2NTE2NDEzMDY4MDEwNiwwLjA3NjA0MTMwODI5OTYzMjA3LDAuMDA5MjM5NzUxNTkxMzA2OTY2XSwiZ3Jhdml0eTogOS44MDcxMiBtL3PCsiwgdSA9IDIgcHBtIjpbMC4wMDAwMTIwNzUzODA3MTg3MjA3MTgsMi42MzY4NTI3ODk1NDA0NjcsMC4wMzEwMTM4NjU3ODU1ODkxOCwwLjAwMzc2ODQ4NDAzNjMwMzkyMDddfSwicmVhZGluZ3MiOlt7InNlcmllcyI6MSwicG9pbnQiOjAsInJlZmVyZW5jZSI6NzAwMDguNjA0OTA1NjkzMzcsInJlYWRpbmciOjcwNzY2LjB9LHsic2VyaWVzIjoyLCJwb2ludCI6MCwicmVmZXJlbmNlIjo3MDAwOC41OTc0MjUxMzI3OSwicmVhZGluZyI6NzA3MTUuMH0seyJzZXJpZXMiOjEsInBvaW50IjoxLCJyZWZlcmVuY2UiOjI3NTAyNC43OTE3NTE3OTQ4LCJyZWFkaW5nIjoyNzcyMzkuMH0seyJzZXJpZXMiOjIsInBvaW50IjoxLCJyZWZlcmVuY2UiOjI3NTAyNC43NjIzNjM4MzUzNSwicmVhZGluZyI6Mjc3MjQ5LjB9LHsic2VyaWVzIjoxLCJwb2ludCI6MiwicmVmZXJlbmNlIjo0ODUwNDAuNTYxNzg5NDQzOCwicmVhZGluZyI6NDg3OTEwLjB9LHsic2VyaWVzIjoyLCJwb2ludCI6MiwicmVmZXJlbmNlIjo0ODUwNDAuNTA5OTU5ODU0NzcsInJlYWRpbmciOjQ4NzkxNy4wfSx7InNlcmllcyI6MSwicG9pbnQiOjMsInJlZmVyZW5jZSI6NjkwMDU1LjM3ODM2NjgxNjEsInJlYWRpbmciOjY5MjY5NS4wfSx7InNlcmllcyI6MiwicG9pbnQiOjMsInJlZmVyZW5jZSI6NjkwMDU1LjMwNDYyOTk5MzIsInJlYWRpbmciOjY5MjcwNy4wfSx7InNlcmllcyI6MSwicG9pbnQiOjQsInJlZmVyZW5jZSI6ODk1MDcxLjk2MTAxNDIxMDQsInJlYWRpbmciOjg5NjYwOS4wfSx7InNlcmllcyI6MiwicG9pbnQiOjQsInJlZmVyZW5jZSI6ODk1MDcxLjg2NTM2OTk3MzgsInJlYWRpbmciOjg5NjY0OC4wfSx7InNlcmllcyI6MSwicG9pbnQiOjUsInJlZmVyZW5jZSI6MTEwNTA4Ni45MjA1NjYwNDkyLCJyZWFkaW5nIjoxMTA0NTU4LjB9LHsic2VyaWVzIjoyLCJwb2ludCI6NSwicmVmZXJlbmNlIjoxMTA1MDg2LjgwMjQ4MDI5NzYsInJlYWRpbmciOjExMDQ1NzUuMH0seyJzZXJpZXMiOjEsInBvaW50Ijo2LCJyZWZlcmVuY2UiOjEzMTAxMDAuMTgyODA2MjMyMiwicmVhZGluZyI6MTMwNjU4NS4wfSx7InNlcmllcyI6MiwicG9pbnQiOjYsInJlZmVyZW5jZSI6MTMxMDEwMC4wNDI4MTM0NDA2LCJyZWFkaW5nIjoxMzA2NTkwLjB9XSwiemVyb3MiOnsiMSI6NTkuMCwiMiI6NjIuMH0sImRlY2lzaW9uX3J1bGUiOiJndWFyZGVkIiwiZHVlX2FncmVlZCI6dHJ1ZSwiaXNzdWVkIjoiMjAyNi0xMi0yNCIsInBhcnRpY3VsYXJzIjp7fSwiZWFybGllciI6W10sInRyZW5kIjpudWxsfQ==</dcc:dataBase64>
            </dcc:byteData>
          </dcc:data>
        </dcc:result>
      </dcc:results>
    </dcc:measurementResult>
  </dcc:measurementResults>
</dcc:digitalCalibrationCertificate>
