<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/eaacf5ba-17ef-481e-89c1-2e4df0d95001">
    <event publicID="smi:test/20200640506">
      <preferredOriginID>smi:test/20200640506/origin</preferredOriginID>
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
        <arrival publicID="smi:local/c2416688-fcf9-4a0d-9b33-88e5b47da701">
          <pickID>smi:test/20200640506/NEAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/d4e73da1-ead1-45d2-bba8-07ff491ec4a1">
          <pickID>smi:test/20200640506/NEAR/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/0d4e8ce0-09cd-4787-9b4f-121e1cfad29b">
          <pickID>smi:test/20200640506/MID/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/9cbe0493-0353-4a25-988e-5d4ec52e3f19">
          <pickID>smi:test/20200640506/MID/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/08bb0bf1-4f6f-4087-bbd2-8ac66d4ace9b">
          <pickID>smi:test/20200640506/FAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/c18a6248-9e09-4ea1-9962-c85fb70f71d1">
          <pickID>smi:test/20200640506/FAR/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
      </origin>
      <magnitude publicID="smi:test/20200640506/magnitude">
        <mag>
          <value>2.5</value>
        </mag>
        <type>ML</type>
      </magnitude>
      <pick publicID="smi:test/20200640506/NEAR/P">
        <time>
          <value>2020-03-04T05:06:11.410000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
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
      </pick>
      <pick publicID="smi:test/20200640506/FAR/P">
        <time>
          <value>2020-03-04T05:06:20.790000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHZ"></waveformID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/FAR/S">
        <time>
          <value>2020-03-04T05:06:30.620000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHN"></waveformID>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
    </event>
  </eventParameters>
</q:quakeml>
