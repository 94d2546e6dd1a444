<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/phaselens/review/file">
    <comment id="smi:local/phaselens/review">
      <text>{"phaselens_review": 1, "event": "smi:test/20200640506", "located": true, "span_ns": [1583298347250000000, 1583298427240000000], "stations": ["XX.FAR", "XX.MID", "XX.NEAR"], "journals": {"20200304T050607.250.01797826771400566978-188872.journal": 21587}, "deleted": ["smi:test/20200640506/FAR/S"], "preferred": {"preferred_origin_id": "smi:test/20200640506/origin", "preferred_magnitude_id": null, "preferred_focal_mechanism_id": null}, "items": [{"is": "solution", "id": "smi:local/phaselens/solution/33a3fa89-ea53-45b9-9ff3-b4be98b3809f", "origin": {"is": "origin", "time_ns": 1583298367350000000, "latitude": 10.01, "longitude": 20.01, "depth_km": 9.0}, "author": "duty analyst", "created_ns": 1797826771462458000, "quality": null}, {"is": "solution", "id": "smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344", "origin": {"is": "origin", "time_ns": 1583298367450907000, "latitude": 10.003228, "longitude": 19.99197, "depth_km": 4.692}, "author": "duty analyst", "created_ns": 1797826771538692000, "quality": {"is": "quality", "model": "iasp91", "rms_s": 0.035551505686930454, "gap_deg": 136.9841296337071, "stations": 3, "ellipse": {"is": "ellipse", "major_km": 1.80706036636148, "minor_km": 1.0779238050762407, "azimuth_deg": 153.45489208138676, "time_s": 0.13470879194713753, "depth_km": 2.5300845303467825}, "shift_km": [2.113912541160286, -4.307698564446627], "uses": [{"is": "use", "pick_id": "smi:test/20200640506/NEAR/P", "phase": "P", "residual_s": -0.035, "weight": 1.0, "distance_deg": 0.20493, "azimuth_deg": 90.88, "takeoff_deg": 101.54}, {"is": "use", "pick_id": "smi:test/20200640506/NEAR/S", "phase": "S", "residual_s": 0.04, "weight": 0.787, "distance_deg": 0.20493, "azimuth_deg": 90.88, "takeoff_deg": 101.53}, {"is": "use", "pick_id": "smi:test/20200640506/MID/P", "phase": "P", "residual_s": 0.0114, "weight": 0.75, "distance_deg": 0.39436, "azimuth_deg": 1.15, "takeoff_deg": 95.91}, {"is": "use", "pick_id": "smi:test/20200640506/FAR/P", "phase": "P", "residual_s": -0.0493, "weight": 0.534, "distance_deg": 0.69658, "azimuth_deg": 224.16, "takeoff_deg": 93.12}, {"is": "use", "pick_id": "smi:local/phaselens/pick/9da31fb5-70f2-4a8a-9712-e6634bbf2ea5", "phase": "PmP", "residual_s": 0.011, "weight": 0.547, "distance_deg": 0.39436, "azimuth_deg": 1.15, "takeoff_deg": 31.65}, {"is": "use", "pick_id": "smi:local/phaselens/pick/22767725-d81a-4d7c-8ede-30835bcb135f", "phase": "S", "residual_s": 0.0554, "weight": 0.513, "distance_deg": 0.69658, "azimuth_deg": 224.16, "takeoff_deg": 93.12}], "remarks": ["With no depth phase, and no station within 22 km, the depth rests on the model."]}}, {"is": "amplitude", "id": "smi:local/phaselens/amplitude/3661027c-00ae-4d05-aa0b-050247477d4c", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHE"}, "time_ns": 1583298374500000000, "metres": 8.962388164945878e-08, "period_s": 0.28, "automatic": true, "rejected": false, "author": "duty analyst", "created_ns": 1797826771581039000}, {"is": "amplitude", "id": "smi:local/phaselens/amplitude/8f897b25-4c72-42dc-905d-77a3b717b476", "channel": {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHN"}, "time_ns": 1583298380830000000, "metres": 8.9904327838807e-08, "period_s": 0.26, "automatic": true, "rejected": false, "author": "duty analyst", "created_ns": 1797826771581039000}, {"is": "amplitude", "id": "smi:local/phaselens/amplitude/5bab2698-5aae-449e-abb1-918a09afd6a7", "channel": {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHE"}, "time_ns": 1583298380830000000, "metres": 9.063931149564898e-08, "period_s": 0.44, "automatic": true, "rejected": false, "author": "duty analyst", "created_ns": 1797826771581039000}, {"is": "amplitude", "id": "smi:local/phaselens/amplitude/086a666d-9fb8-4e0f-a5b3-445b7417b500", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHN"}, "time_ns": 1583298374500000000, "metres": 8.982862289905405e-08, "period_s": 0.28, "automatic": false, "rejected": false, "author": "duty analyst", "created_ns": 1797826771587299000}, {"is": "amplitude", "id": "smi:local/phaselens/amplitude/f6a49175-c922-434d-a197-5b974d75aeb4", "channel": {"is": "channel", "network": "XX", "station": "FAR", "location": "", "channel": "HHN"}, "time_ns": 1583298390710000000, "metres": 8.972386310163598e-08, "period_s": 0.28, "automatic": true, "rejected": true, "author": "duty analyst", "created_ns": 1797826771589137000}, {"is": "amplitude", "id": "smi:local/phaselens/amplitude/22bd8da1-2408-4a12-ae98-0aa463ce6621", "channel": {"is": "channel", "network": "XX", "station": "FAR", "location": "", "channel": "HHE"}, "time_ns": 1583298390710000000, "metres": 8.958119136738018e-08, "period_s": 0.28, "automatic": true, "rejected": true, "author": "duty analyst", "created_ns": 1797826771589137000}, {"is": "magnitude", "id": "smi:local/phaselens/magnitude/95a1c99e-1a06-4c9b-aa73-5a0c166ba242", "value": 1.599, "spread": 0.26, "calibration": "hutton-boore", "origin_id": "smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344", "stations": [{"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHE"}, "value": 1.424, "amplitude_id": "smi:local/phaselens/amplitude/3661027c-00ae-4d05-aa0b-050247477d4c"}, {"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHN"}, "value": 1.774, "amplitude_id": "smi:local/phaselens/amplitude/8f897b25-4c72-42dc-905d-77a3b717b476"}], "author": "duty analyst", "created_ns": 1797826771589734000}, {"is": "mechanism", "id": "smi:local/phaselens/mechanism/e36910d8-11af-49e0-87e8-7e6b937bfe93", "values": [1000000000000000.0, -2000000000000000.0, 1000000000000000.0, 300000000000000.0, 0.0, -500000000000000.0], "author": "duty analyst", "created_ns": 1797826771590561000, "polarities": 0, "misfits": 0, "spread_deg": null}, {"is": "mechanism", "id": "smi:local/phaselens/mechanism/eee5ac2d-2ae9-494c-aca3-8113cac39f40", "values": [40.0, 60.0, -80.0], "author": "duty analyst", "created_ns": 1797826771590949000, "polarities": 7, "misfits": 1, "spread_deg": 12.5}, {"is": "verdict", "status": "reviewed", "notes": "felt in town", "id": "verdict"}]}</text>
    </comment>
    <event publicID="smi:test/20200640506">
      <preferredOriginID>smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344</preferredOriginID>
      <preferredMagnitudeID>smi:local/phaselens/magnitude/95a1c99e-1a06-4c9b-aa73-5a0c166ba242</preferredMagnitudeID>
      <preferredFocalMechanismID>smi:local/phaselens/mechanism/eee5ac2d-2ae9-494c-aca3-8113cac39f40</preferredFocalMechanismID>
      <comment id="smi:local/phaselens/verdict">
        <text>Review: reviewed. felt in town</text>
      </comment>
      <origin publicID="smi:test/20200640506/origin">
        <time>
          <value>2020-03-04T05:06:07.250000Z</value>
        </time>
        <latitude>
          <value>10.0</value>
        </latitude>
        <longitude>
          <value>20.0</value>
        </longitude>
        <depth>
          <value>10000.0</value>
        </depth>
        <arrival publicID="smi:local/915aa11e-d881-4ed7-829b-353bc3747ea7">
          <pickID>smi:test/20200640506/NEAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.02</timeResidual>
        </arrival>
        <arrival publicID="smi:local/2c9a5fb1-d2da-4a13-9eeb-d5c28e4035b2">
          <pickID>smi:test/20200640506/NEAR/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/ccb27750-8682-44f3-aba1-253d15d5ab9a">
          <pickID>smi:test/20200640506/MID/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/d79204f2-bf50-406a-ba81-1c78cac31aa0">
          <pickID>smi:test/20200640506/MID/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/0f7d8e4f-e384-4254-a107-5181fc8782b7">
          <pickID>smi:test/20200640506/FAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
      </origin>
      <origin publicID="smi:local/phaselens/solution/33a3fa89-ea53-45b9-9ff3-b4be98b3809f">
        <time>
          <value>2020-03-04T05:06:07.350000Z</value>
        </time>
        <latitude>
          <value>10.01</value>
        </latitude>
        <longitude>
          <value>20.01</value>
        </longitude>
        <depth>
          <value>9000.0</value>
        </depth>
        <type>hypocenter</type>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:31.462458Z</creationTime>
        </creationInfo>
      </origin>
      <origin publicID="smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344">
        <time>
          <value>2020-03-04T05:06:07.450907Z</value>
          <uncertainty>0.13470879194713753</uncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </time>
        <latitude>
          <value>10.003228</value>
        </latitude>
        <longitude>
          <value>19.99197</value>
        </longitude>
        <depth>
          <value>4692.0</value>
          <uncertainty>2530.0845303467827</uncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </depth>
        <depthType>from location</depthType>
        <methodID>smi:local/phaselens/locator</methodID>
        <earthModelID>smi:local/phaselens/model/iasp91</earthModelID>
        <quality>
          <associatedPhaseCount>6</associatedPhaseCount>
          <usedPhaseCount>6</usedPhaseCount>
          <usedStationCount>3</usedStationCount>
          <standardError>0.035551505686930454</standardError>
          <azimuthalGap>136.9841296337071</azimuthalGap>
          <minimumDistance>0.20493</minimumDistance>
          <maximumDistance>0.69658</maximumDistance>
        </quality>
        <type>hypocenter</type>
        <evaluationMode>manual</evaluationMode>
        <comment>
          <text>With no depth phase, and no station within 22 km, the depth rests on the model.</text>
        </comment>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:31.538692Z</creationTime>
        </creationInfo>
        <originUncertainty>
          <preferredDescription>uncertainty ellipse</preferredDescription>
          <minHorizontalUncertainty>1077.9238050762408</minHorizontalUncertainty>
          <maxHorizontalUncertainty>1807.06036636148</maxHorizontalUncertainty>
          <azimuthMaxHorizontalUncertainty>153.45489208138676</azimuthMaxHorizontalUncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </originUncertainty>
        <arrival publicID="smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344/arrival/0">
          <pickID>smi:test/20200640506/NEAR/P</pickID>
          <phase>P</phase>
          <azimuth>90.88</azimuth>
          <distance>0.20493</distance>
          <takeoffAngle>
            <value>101.54</value>
          </takeoffAngle>
          <timeResidual>-0.035</timeResidual>
          <timeWeight>1.0</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344/arrival/1">
          <pickID>smi:test/20200640506/NEAR/S</pickID>
          <phase>S</phase>
          <azimuth>90.88</azimuth>
          <distance>0.20493</distance>
          <takeoffAngle>
            <value>101.53</value>
          </takeoffAngle>
          <timeResidual>0.04</timeResidual>
          <timeWeight>0.787</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344/arrival/2">
          <pickID>smi:test/20200640506/MID/P</pickID>
          <phase>P</phase>
          <azimuth>1.15</azimuth>
          <distance>0.39436</distance>
          <takeoffAngle>
            <value>95.91</value>
          </takeoffAngle>
          <timeResidual>0.0114</timeResidual>
          <timeWeight>0.75</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344/arrival/3">
          <pickID>smi:test/20200640506/FAR/P</pickID>
          <phase>P</phase>
          <azimuth>224.16</azimuth>
          <distance>0.69658</distance>
          <takeoffAngle>
            <value>93.12</value>
          </takeoffAngle>
          <timeResidual>-0.0493</timeResidual>
          <timeWeight>0.534</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344/arrival/4">
          <pickID>smi:local/phaselens/pick/9da31fb5-70f2-4a8a-9712-e6634bbf2ea5</pickID>
          <phase>PmP</phase>
          <azimuth>1.15</azimuth>
          <distance>0.39436</distance>
          <takeoffAngle>
            <value>31.65</value>
          </takeoffAngle>
          <timeResidual>0.011</timeResidual>
          <timeWeight>0.547</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344/arrival/5">
          <pickID>smi:local/phaselens/pick/22767725-d81a-4d7c-8ede-30835bcb135f</pickID>
          <phase>S</phase>
          <azimuth>224.16</azimuth>
          <distance>0.69658</distance>
          <takeoffAngle>
            <value>93.12</value>
          </takeoffAngle>
          <timeResidual>0.0554</timeResidual>
          <timeWeight>0.513</timeWeight>
        </arrival>
      </origin>
      <magnitude publicID="smi:test/20200640506/magnitude">
        <mag>
          <value>2.5</value>
        </mag>
        <type>ML</type>
      </magnitude>
      <magnitude publicID="smi:local/phaselens/magnitude/95a1c99e-1a06-4c9b-aa73-5a0c166ba242">
        <mag>
          <value>1.599</value>
          <uncertainty>0.26</uncertainty>
        </mag>
        <type>ML</type>
        <originID>smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344</originID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <stationCount>2</stationCount>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/95a1c99e-1a06-4c9b-aa73-5a0c166ba242/station/0</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>-0.175</residual>
        </stationMagnitudeContribution>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/95a1c99e-1a06-4c9b-aa73-5a0c166ba242/station/1</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>0.175</residual>
        </stationMagnitudeContribution>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:31.589734Z</creationTime>
        </creationInfo>
      </magnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/95a1c99e-1a06-4c9b-aa73-5a0c166ba242/station/0">
        <originID>smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344</originID>
        <mag>
          <value>1.424</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/3661027c-00ae-4d05-aa0b-050247477d4c</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHE"></waveformID>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/95a1c99e-1a06-4c9b-aa73-5a0c166ba242/station/1">
        <originID>smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344</originID>
        <mag>
          <value>1.774</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/8f897b25-4c72-42dc-905d-77a3b717b476</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"></waveformID>
      </stationMagnitude>
      <pick publicID="smi:test/20200640506/NEAR/P">
        <time>
          <value>2020-03-04T05:06:11.430000Z</value>
          <uncertainty>0.035</uncertainty>
          <lowerUncertainty>0.02</lowerUncertainty>
          <upperUncertainty>0.05</upperUncertainty>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHZ"></waveformID>
        <filterID>smi:local/phaselens/filter/2-20_Hz</filterID>
        <onset>impulsive</onset>
        <phaseHint>P</phaseHint>
        <polarity>positive</polarity>
        <evaluationMode>manual</evaluationMode>
        <comment id="smi:test/20200640506/NEAR/P/comment">
          <text>clear &lt;onset&gt; é</text>
        </comment>
        <comment id="smi:test/20200640506/NEAR/P/weight">
          <text>0.75</text>
        </comment>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:31.400397Z</creationTime>
        </creationInfo>
      </pick>
      <pick publicID="smi:test/20200640506/NEAR/S">
        <time>
          <value>2020-03-04T05:06:14.420000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/MID/P">
        <time>
          <value>2020-03-04T05:06:15.070000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/MID/S">
        <time>
          <value>2020-03-04T05:06:20.750000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
        <evaluationStatus>rejected</evaluationStatus>
      </pick>
      <pick publicID="smi:test/20200640506/FAR/P">
        <time>
          <value>2020-03-04T05:06:20.790000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:local/phaselens/pick/9da31fb5-70f2-4a8a-9712-e6634bbf2ea5">
        <time>
          <value>2020-03-04T05:06:20.350000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"></waveformID>
        <filterID>smi:local/phaselens/filter/2-20_Hz</filterID>
        <phaseHint>PmP</phaseHint>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:31.414276Z</creationTime>
        </creationInfo>
      </pick>
      <pick publicID="smi:local/phaselens/pick/22767725-d81a-4d7c-8ede-30835bcb135f">
        <time>
          <value>2020-03-04T05:06:30.617333Z</value>
          <uncertainty>0.01</uncertainty>
          <lowerUncertainty>0.01</lowerUncertainty>
          <upperUncertainty>0.01</upperUncertainty>
        </time>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHN"></waveformID>
        <filterID>smi:local/phaselens/filter/2-45_Hz_2_poles</filterID>
        <phaseHint>S</phaseHint>
        <evaluationMode>automatic</evaluationMode>
        <evaluationStatus>confirmed</evaluationStatus>
        <comment id="smi:local/phaselens/pick/22767725-d81a-4d7c-8ede-30835bcb135f/snr">
          <text>148.4</text>
        </comment>
        <creationInfo>
          <author>Phaselens autopick</author>
          <creationTime>2026-12-21T04:19:31.456067Z</creationTime>
        </creationInfo>
      </pick>
      <amplitude publicID="smi:local/phaselens/amplitude/3661027c-00ae-4d05-aa0b-050247477d4c">
        <genericAmplitude>
          <value>8.962388164945878e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.28</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:14.500000Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHE"></waveformID>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:31.581039Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/8f897b25-4c72-42dc-905d-77a3b717b476">
        <genericAmplitude>
          <value>8.9904327838807e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.26</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:20.830000Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"></waveformID>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:31.581039Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/5bab2698-5aae-449e-abb1-918a09afd6a7">
        <genericAmplitude>
          <value>9.063931149564898e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.44</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:20.830000Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHE"></waveformID>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:31.581039Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/086a666d-9fb8-4e0f-a5b3-445b7417b500">
        <genericAmplitude>
          <value>8.982862289905405e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.28</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:14.500000Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHN"></waveformID>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:31.587299Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/f6a49175-c922-434d-a197-5b974d75aeb4">
        <genericAmplitude>
          <value>8.972386310163598e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.28</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:30.710000Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHN"></waveformID>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <evaluationStatus>rejected</evaluationStatus>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:31.589137Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/22bd8da1-2408-4a12-ae98-0aa463ce6621">
        <genericAmplitude>
          <value>8.958119136738018e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.28</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:30.710000Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHE"></waveformID>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <evaluationStatus>rejected</evaluationStatus>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:31.589137Z</creationTime>
        </creationInfo>
      </amplitude>
      <focalMechanism publicID="smi:local/phaselens/mechanism/e36910d8-11af-49e0-87e8-7e6b937bfe93">
        <momentTensor publicID="smi:local/phaselens/mechanism/e36910d8-11af-49e0-87e8-7e6b937bfe93/tensor">
          <derivedOriginID>smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344</derivedOriginID>
          <tensor>
            <Mrr>
              <value>1000000000000000.0</value>
            </Mrr>
            <Mtt>
              <value>-2000000000000000.0</value>
            </Mtt>
            <Mpp>
              <value>1000000000000000.0</value>
            </Mpp>
            <Mrt>
              <value>300000000000000.0</value>
            </Mrt>
            <Mrp>
              <value>0.0</value>
            </Mrp>
            <Mtp>
              <value>-500000000000000.0</value>
            </Mtp>
          </tensor>
        </momentTensor>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:31.590561Z</creationTime>
        </creationInfo>
      </focalMechanism>
      <focalMechanism publicID="smi:local/phaselens/mechanism/eee5ac2d-2ae9-494c-aca3-8113cac39f40">
        <triggeringOriginID>smi:local/phaselens/solution/1b03ed0b-2b1d-4678-9016-f789f23b5344</triggeringOriginID>
        <stationPolarityCount>7</stationPolarityCount>
        <misfit>0.14285714285714285</misfit>
        <nodalPlanes>
          <nodalPlane1>
            <strike>
              <value>40.0</value>
            </strike>
            <dip>
              <value>60.0</value>
            </dip>
            <rake>
              <value>-80.0</value>
            </rake>
          </nodalPlane1>
          <nodalPlane2>
            <strike>
              <value>200.6</value>
            </strike>
            <dip>
              <value>31.5</value>
            </dip>
            <rake>
              <value>-106.7</value>
            </rake>
          </nodalPlane2>
        </nodalPlanes>
        <methodID>smi:local/phaselens/first-motions</methodID>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>duty analyst</author>
          <creationTime>2026-12-21T04:19:31.590949Z</creationTime>
        </creationInfo>
      </focalMechanism>
    </event>
  </eventParameters>
</q:quakeml>
